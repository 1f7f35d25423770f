#!/usr/bin/env bash
# z3 as a peer of `nerode bench`: z3.sh Z3 FILE prints its answer and its statistics.
# It would take a wrong `:status` for an error, and it leaves out a time that rounds to zero.
sed -E 's/\(set-info :status [a-z]+\)//' "$2" | "$1" -st -in
echo " :time 0"
