#!/bin/sh
# The commands that made these sets. Run it from this folder, with shoptune on the PATH.
set -e
shoptune generate dhfsp-mt --jobs 20 --stages 5 --factories 2,3,4 --count 6 --seed 1 --out quickstart-train
shoptune generate dhfsp-mt --jobs 20 --stages 5 --factories 2,3,4 --count 10 --seed 2 --out quickstart-test
