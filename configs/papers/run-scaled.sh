#!/bin/sh
# Runs the studies of scaled/ and hatami/ into runs/papers, and copies their winners, summaries and reports to results/.
# Run it from the repository's root, with shoptune and cbc on the PATH. Finished studies are not run again.
#
#     configs/papers/run-scaled.sh FOLDER [NAME]...
#
# FOLDER holds Hatami's files in small/ and large/. With names, such as hha-ica, only those studies are run, in that order.
set -e
hatami=${1:?give the folder of the benchmark files; results/README.md says where to get them}
shift
[ $# -gt 0 ] || set -- $(basename -s .yaml configs/papers/scaled/*.yaml configs/papers/hatami/*.yaml)
for name in "$@"; do
    study=configs/papers/scaled/$name.yaml
    if [ ! -f "$study" ]; then
        shoptune compare "configs/papers/hatami/$name.yaml" --instance-dir "$hatami" --out "runs/papers/$name" --resume
    elif grep -q '^solvers:' "$study"; then
        shoptune compare "$study" --out "runs/papers/$name" --resume
    else
        shoptune tune "$study" --out "runs/papers/$name" --resume
    fi
    mkdir -p "results/$name"
    for file in best.yaml summary.json report.html; do
        if [ -f "runs/papers/$name/$file" ]; then cp "runs/papers/$name/$file" "results/$name/"; fi
    done
done
