#!/bin/sh
# Runs the design studies into runs/auto, and puts their winners in crates/solvers/designs. Build again to embed those.
# Run it from the repository's root, with shoptune on the PATH. Finished studies are not run again.
#
# Its arguments name the studies. Without any, it runs one for each design. `job-shop-classic` goes on from the design of
# `job-shop`, so run it by its name once that is built in.
set -e
[ $# -gt 0 ] || set -- $(basename -s .best.yaml crates/solvers/designs/*.best.yaml)
for name in "$@"; do
    shoptune tune "configs/auto/$name.yaml" --out "runs/auto/$name" --resume
    cp "runs/auto/$name/best.yaml" "crates/solvers/designs/${name%-classic}.best.yaml"
done
