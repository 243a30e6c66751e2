"""What tuning gains on five unlike generated job shops, on unseen days, and how much of that the chain brings.

    python benches/job_shop_tuning.py [--run-time 100ms] [--time 5m] [--only 1,2] [--out runs/plants]

It takes the path of a user, as plant_tuning.py does. The last three columns are the study's own split of the gain.
Needs shoptune on the PATH.
"""

from plant_tuning import cells, parsed, tuned

# A description, and the flags of `generate job-shop`.
SHOPS = [
    ("40 orders, operators, setters and parts", "--jobs 40 --machines 12 --tightness 0.6"),
    (
        "150 orders, long changeovers, one shift",
        "--jobs 150 --machines 20 --changeover-ratio 1.5 --setters 0.2 --shifts one --parts 0 --tightness 0.5",
    ),
    (
        "60 orders, named workers and tools, flowtime",
        "--jobs 60 --machines 10 --style bare --workers 0.6 --tools 0.4 --releases 0.5 --objective total-flowtime",
    ),
    (
        "50 orders, many longest waits, makespan",
        "--jobs 50 --machines 12 --style bare --min-waits 0.3 --max-waits 0.4 --no-waits 0.2 --steps 6",
    ),
    (
        "120 orders in deep trees, two factories, late jobs",
        "--jobs 120 --machines 8 --factories 2 --parts 0.6 --operators 0 --tightness 0.6 --objective late-jobs",
    ),
]


def chain_cells(summary: dict[str, object]) -> list[str]:
    """Empty where the winner is no chain of its own."""
    split = summary.get("gain_split")
    if not isinstance(split, dict):
        return ["", "", ""]
    significance = "" if split["matrices_add"] else ", not significant"
    return [
        f"{split['alone']['gain']:.1f}% ({split['component']})",
        f"{split['from_components']:.1f}%",
        f"{split['from_matrices']:.1f}%{significance}",
    ]


def main() -> None:
    options = parsed(__doc__, 9200)
    names = ["Shop", "Runs", "Gain (95% interval)", "Verdict", "Time that the default needs"]
    names += ["Best component alone", "From components and settings", "From the matrices"]
    print("| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")
    for number in map(int, options.only.split(",")):
        name, flags = SHOPS[number - 1]
        summary = tuned("job-shop", flags, number, options)
        print("| " + " | ".join([name, *cells(summary), *chain_cells(summary)]) + " |", flush=True)


if __name__ == "__main__":
    main()
