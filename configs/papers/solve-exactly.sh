#!/bin/sh
# Prints an instance's optimum, by its exact model and CBC. It fails unless CBC has proved it.
set -e
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
shoptune convert "$1" -o "$folder/model.lp"
cbc "$folder/model.lp" solve >"$folder/log"
grep -q 'Optimal solution found' "$folder/log"
# CBC's values are off in their last digits.
awk '/^Objective value:/ { printf "%.4f\n", $3 }' "$folder/log"
