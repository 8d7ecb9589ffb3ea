"""Holds the bounds of plants and of one machine to exact optima, on as many awkward instances as asked for.

    python -m tests.sweep.sweep --instances 20000

It fails on a false or withdrawn bound, on any exception, and if it never reached one of the probes.
"""

import argparse
import sys
import traceback
from collections import Counter

from .probes import PROBES, watching
from .trials import trial


def sweep(seeds, public_ways=True):
    """Return how often each probe was reached, the trials and proofs by way, and the faults by seed."""
    counts, ways, proofs, faults = Counter(dict.fromkeys(PROBES, 0)), Counter(), Counter(), {}
    with watching() as reached:
        for seed in seeds:
            reached.clear()
            try:
                way, is_proved = trial(seed, public_ways)
            except Exception:
                faults[seed] = traceback.format_exc(limit=-4)
                continue
            counts.update(reached)
            ways[way] += 1
            proofs[way] += is_proved
    return counts, {way: (count, proofs[way]) for way, count in ways.items()}, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    counts, ways, faults = sweep(range(arguments.first, arguments.first + arguments.instances))
    for name, count in counts.items():
        print(f"reached {count:6}  {name}")
    for name, (count, proofs) in sorted(ways.items()):
        print(f"tried   {count:6}  {name}, with {proofs} at the optimum")
    for seed, fault in faults.items():
        print(f"FAULT at seed {seed}\n{fault}")
    sys.exit(bool(faults) or not all(counts.values()))


if __name__ == "__main__":
    main()
