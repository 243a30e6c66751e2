#!/bin/sh
# Runs the design studies into runs/auto, and puts their winners in crates/solvers/designs. Build again to embed those.
# Run it from the repository's root, with shoptune on the PATH. Finished studies are not run again.
set -e
for winner in crates/solvers/designs/*.best.yaml; do
    name=$(basename "$winner" .best.yaml)
    shoptune tune "configs/auto/$name.yaml" --out "runs/auto/$name" --resume
    cp "runs/auto/$name/best.yaml" "$winner"
done
