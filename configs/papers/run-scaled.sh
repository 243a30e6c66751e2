#!/bin/sh
# Runs the scaled studies into runs/papers, and copies their winners, summaries and reports to results/.
# Run it from the repository's root, with shoptune on the PATH. Finished studies are not run again.
set -e
for study in configs/papers/scaled/*.yaml; do
    name=$(basename "$study" .yaml)
    if grep -q '^solvers:' "$study"; then command=compare; else command=tune; fi
    shoptune "$command" "$study" --out "runs/papers/$name" --resume
    mkdir -p "results/$name"
    for file in best.yaml summary.json report.html; do
        if [ -f "runs/papers/$name/$file" ]; then cp "runs/papers/$name/$file" "results/$name/"; fi
    done
done
