<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "x">]><r><a id="1" regex="a&lt;&e;" flags="i"/><!-- c --><regex><![CDATA[b]]>&#99;</regex></r>
