((refund+button)* coin (coin+refund+button)* pour)* (coin+refund+button)*
