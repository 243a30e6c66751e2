"""`auto` on job shops, against its peers and the best known values. Every schedule passes `shoptune check`.

small: tiny shops with every mix of rules, 1 s against the optimum that CP-SAT proves on one worker.
medium: 25 to 60 orders, 5 s against CP-SAT with 8 workers for 60 s, which starts from the best dispatching rule.
polished: what CP-SAT makes of the schedules of `medium` in 60 s more. It is run anew each time.
large: 2,000 orders of 10 steps, 10 s against dispatching rules, and the memory that it takes, by GNU time.
public: the sets `jsp` and `fjsp`, 10 s against the best known makespans.
extras: the sets `setups` and `workers`, 3 s against the listed makespans.

Needs shoptune on the PATH. A peer runs only if --peers has no row for the instance, and CP-SAT then needs ortools.
"""

import argparse
import csv
import json
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import job_shop_rules
import job_shop_sets
from binary import peak_megabytes
from job_shop_data import Booking, Shop
from plant_bench import Bench, header, row

# The seeds of the sets that are reported. `--shops` draws others.
SEEDS = {"small": 7100, "medium": 7200, "large": 7300}
# The grid of dispatching rules whose best CP-SAT starts from.
LOOK_AHEADS, SETUP_SCALES = (1, 2, 4, 8, 16), (0.1, 0.2, 0.4, 0.8, 1.6, 5)
# One worker proves tiny optima soonest without linear relaxations.
PROVING: dict[str, object] = {"linearization_level": 0}
# Seven of the 8 workers search small scheduling neighbourhoods, and little time goes into presolving. On other seeds,
# CP-SAT's defaults did not improve on the schedule that they started from.
IMPROVING: dict[str, object] = {
    "num_full_subsolvers": 1,
    "ignore_subsolvers": ["graph*", "rnd*", "rins*", "routing*", "ls*", "fj*", "fs*", "feas*"],
    "lns_initial_difficulty": 0.1,
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}


@dataclass
class Result:
    """A row of the peers' file."""

    instance: str
    digest: str
    peer: str
    # The objectives' values, with spaces between them. Empty without a schedule.
    values: str
    note: str
    seconds: str

    def ranked(self) -> list[int]:
        return [int(value) for value in self.values.split()]


Peer = Callable[[Shop], tuple[list[Booking] | None, str]]


def dispatched(
    shop: Shop, look_aheads: tuple[float, ...], setup_scales: tuple[float, ...]
) -> tuple[list[Booking] | None, str]:
    rules = list(job_shop_rules.rules(shop.objectives[0], look_aheads, setup_scales))
    best = job_shop_rules.best_of(shop, rules)
    return (best[0], f"best of {len(rules)}: {best[1]}") if best else (None, "")


def cp_sat(shop: Shop, seconds: float, workers: int, parameters: dict[str, object]) -> tuple[list[Booking] | None, str]:
    import job_shop_model

    start, _ = dispatched(shop, LOOK_AHEADS, SETUP_SCALES)
    found = job_shop_model.solve(shop, seconds, workers, start, **parameters)
    if found is None:
        return None, "no schedule"
    began = f"from {shop.ranked(shop.measures(start))[0]}" if start else "from nothing"
    return found.bookings, "proven" if found.is_optimal else f"bound {found.bound}, {began}"


def cp_sat_proof(shop: Shop) -> tuple[list[Booking] | None, str]:
    return cp_sat(shop, 60, 1, PROVING)


def cp_sat_minute(shop: Shop) -> tuple[list[Booking] | None, str]:
    return cp_sat(shop, 60, 8, IMPROVING)


def best_rule(shop: Shop) -> tuple[list[Booking] | None, str]:
    return dispatched(shop, (8, 32, 128), (0.1, 0.5))


class ShopBench(Bench):
    def results(self) -> list[Result]:
        if not self.options.peers.exists():
            return []
        with self.options.peers.open() as file:
            return [Result(**it) for it in csv.DictReader(file)]

    def measured(self, peer: Peer, name: str, shop: Shop) -> Result:
        """From the peers' file, or else measured and added to it."""
        digest = shop.digest()
        for known in self.results():
            if (known.digest, known.peer) == (digest, peer.__name__):
                return known
        began = time.perf_counter()
        bookings, note = peer(shop)
        seconds, values = time.perf_counter() - began, []
        if bookings:
            checked = self.checked(json.dumps(shop.schedule(bookings)))
            if checked != shop.measures(bookings):
                raise SystemExit(f"{name}: check finds {checked}, and the peer {shop.measures(bookings)}")
            values = shop.ranked(checked)
        result = Result(name, digest, peer.__name__, " ".join(map(str, values)), note, f"{seconds:.1f}")
        with self.options.peers.open("a", newline="") as file:
            writer = csv.DictWriter(file, list(asdict(result)), lineterminator="\n")
            if file.tell() == 0:
                writer.writeheader()
            writer.writerow(asdict(result))
        return result

    def against_peer(self) -> Iterator[tuple[str, Shop, Result]]:
        """The command's chosen shops, each in use and with its peer's result."""
        peer, shops = {
            "small": (cp_sat_proof, job_shop_sets.small(self.options.count, self.seed())),
            "medium": (cp_sat_minute, job_shop_sets.medium(self.seed())),
            "large": (best_rule, job_shop_sets.large(self.seed())),
        }[self.options.command]
        for number, (name, document) in enumerate(shops, 1):
            if self.is_chosen(number):
                self.instance.write_text(json.dumps(document))
                shop = Shop(document)
                yield name, shop, self.measured(peer, name, shop)

    def is_chosen(self, number: int) -> bool:
        return not self.options.only or str(number) in self.options.only.split(",")

    def seed(self) -> int:
        return int(self.options.shops or SEEDS[self.options.command])


def peers_only(bench: ShopBench) -> None:
    header("Shop", "Peer", "", "Seconds")
    for name, _, peer in bench.against_peer():
        row(name, peer.values, peer.note, peer.seconds)


def small(bench: ShopBench) -> None:
    header("Shop", "auto, 1 s", "CP-SAT", "")
    outcomes: Counter[str] = Counter()
    for name, shop, peer in bench.against_peer():
        ours, theirs = shop.ranked(bench.ours(1)), peer.ranked()
        outcome = "equal" if ours == theirs else "better" if ours < theirs or not theirs else "WORSE"
        if outcome == "better" and peer.note == "proven":
            raise SystemExit(f"{name}: {ours} passes check and beats the proven {theirs}, so one of the two is wrong")
        outcomes[f"{outcome} where {'proven' if peer.note == 'proven' else 'not proven'}"] += 1
        row(name, ours, theirs, f"{outcome}, {peer.note}")
    print(dict(outcomes))


def medium(bench: ShopBench) -> None:
    header("Shop", "auto, 5 s", "CP-SAT, 8 workers, 60 s", "Difference")
    differences = []
    for name, shop, peer in bench.against_peer():
        ours, theirs = shop.ranked(bench.ours(5))[0], peer.ranked()[0]
        differences.append((ours - theirs) / max(theirs, 1))
        row(name, ours, theirs, f"{differences[-1]:+.1%}")
    if differences:
        print(f"mean {statistics.mean(differences):+.1%}, worst {max(differences):+.1%}")


def polished(bench: ShopBench) -> None:
    import job_shop_model

    header("Shop", "auto, 5 s", "CP-SAT from there, 60 s", "Difference")
    for number, (name, document) in enumerate(job_shop_sets.medium(bench.options.shops or SEEDS["medium"]), 1):
        if bench.is_chosen(number):
            bench.instance.write_text(json.dumps(document))
            shop, schedule = Shop(document), bench.solve(5).out
            found = job_shop_model.solve(shop, 60, 8, shop.bookings(json.loads(schedule)), **IMPROVING)
            assert found, "it has a schedule to start from"
            ours = shop.ranked(bench.checked(schedule))[0]
            theirs = shop.ranked(bench.checked(json.dumps(shop.schedule(found.bookings))))[0]
            row(name, ours, theirs, f"{theirs / ours - 1:+.1%}")


def large(bench: ShopBench) -> None:
    header("Shop", "auto, 10 s", "Best independent rule", "auto's own rules, 10 s", "CPU, s")
    for name, shop, peer in bench.against_peer():
        solved = bench.solve(10)
        ours, own_rules = (shop.ranked(it)[0] for it in (bench.checked(solved.out), bench.ours(10, "dispatch_share=1")))
        row(name, ours, peer.values, own_rules, f"{solved.cpu:.1f}")
    print()
    header("Orders", "File, MB", "Memory, MB")
    for jobs in (1000, 2000, 4000):
        bench.instance.write_text(json.dumps(next(job_shop_sets.large(bench.seed(), jobs))[1]))
        megabytes = peak_megabytes("solve", bench.instance, "--time", "10s", "--json")
        row(jobs, f"{bench.instance.stat().st_size / 2**20:.1f}", f"{megabytes:.0f}")


def best_known(bench: ShopBench, sets: tuple[str, ...], seconds: float) -> None:
    header("File", f"auto, {seconds} s", "Best known", "Gap")
    gaps = defaultdict(list)
    with (bench.options.folder / "best-known.csv").open() as file:
        listed = [it for it in csv.DictReader(file) if it["file"].split("/")[0] in sets]
    for number, known in enumerate(listed, 1):
        if bench.is_chosen(number):
            bench.instance = bench.options.folder / known["file"]
            found = bench.ours(seconds)["makespan"]
            gap = found / int(known["upper"]) - 1
            gaps[known["file"].split("/")[0]].append(gap)
            row(known["file"], found, known["upper"], f"{gap:+.2%}")
    for name, each in gaps.items():
        print(f"{name}: mean gap {statistics.mean(each):+.2%}, largest {max(each):+.2%}")


def public(bench: ShopBench) -> None:
    best_known(bench, ("jsp", "fjsp"), 10)


def extras(bench: ShopBench) -> None:
    best_known(bench, ("setups", "workers"), 3)


def main() -> None:
    commands = {command.__name__: command for command in (small, medium, polished, large, public, extras)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("folder", type=Path, nargs="?", help="for `public` and `extras`: holds best-known.csv")
    parser.add_argument("--count", type=int, default=40, help="shops for `small`")
    parser.add_argument("--shops", type=int, help="the seed of the generated shops, for others than those reported")
    parser.add_argument("--only", default="", help="the rows' numbers, such as 1,3")
    parser.add_argument("--seed", type=int, default=1, help="the seed of auto")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--peers", type=Path, default=Path(__file__).parent.parent / "results/job-shop-peers.csv")
    parser.add_argument("--peers-only", action="store_true", help="do not run auto")
    options = parser.parse_args()
    if options.command in ("public", "extras") and options.folder is None:
        parser.error("give the folder of public job shops")
    if options.peers_only and options.command not in SEEDS:
        parser.error("only `small`, `medium` and `large` have a peer that can run alone")
    with tempfile.TemporaryDirectory() as scratch:
        (peers_only if options.peers_only else commands[options.command])(ShopBench(options, Path(scratch)))


if __name__ == "__main__":
    main()
