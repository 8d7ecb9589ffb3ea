"""Small awkward models with blocks, and every decomposition of them held to the undecomposed optimum.

python -m tests.decomposition.random_models COUNT [FIRST_SEED]
"""

import math
import random
import sys
from collections import Counter

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import Bounds, LinearConstraint, milp

import mipsched

KINDS = ("dantzig-wolfe", "lagrangian", "benders")
DOMAINS = {
    "binary": (True, 0, 1),
    "integer": (True, 0, 3),
    "signed": (True, -2, 2),
    "counting": (True, 0, math.inf),
    "share": (False, 0, 2.5),
    "amount": (False, 0, math.inf),
    "free": (False, -math.inf, math.inf),
}
MIXES = (
    ["binary"],
    ["binary", "integer"],
    ["integer", "signed", "counting"],
    ["share", "amount", "free"],
    [*DOMAINS],
)


class Drawn:
    """Blocks that rows link, or for Benders, that share the variables `y`. Rows lie near one hidden point."""

    def __init__(self, seed, for_benders):
        chance = self.chance = random.Random(seed)
        self.columns, self.rows, self.point = [], [], []
        self.unit, self.sense = chance.choice([1, 1, 1, 0.37, 1e-3, 1e5]), chance.choice([1, 1, -1])
        self.constant = chance.choice([0, 0, 17, -3.5])
        mix = chance.choice(MIXES)
        own_mix = ["binary"] if for_benders and chance.random() < 0.6 else chance.choice(MIXES)
        own = self._variables("y", own_mix, chance.randint(1, 4) if for_benders else chance.randint(0, 2))
        linking = [
            dict(self._terms(own))
            for _ in range(chance.randint(0, 1) if for_benders else chance.randint(1, 3))
        ]
        for _ in range(chance.randint(1, 3)):
            first, rows = len(self.columns), len(self.rows)
            block = self._variables("x", mix, chance.randint(1, 4))
            for _ in range(chance.choice([1, 1, 2, 3])):
                self._row("own", self._terms(block, 0.9) | (self._terms(own) if for_benders else {}))
            shares, last = [{} if for_benders else self._terms(block) for _ in linking], len(self.rows)
            for copy in range(chance.choice([1, 1, 2, 3])):
                shift = copy * len(block)
                if copy:
                    self.columns += self.columns[first : first + len(block)]
                    self.point += self.point[first : first + len(block)]
                    self.rows += [
                        (name, {j + shift * (j >= first): a for j, a in terms.items()}, *sides)
                        for name, terms, *sides in self.rows[rows:last]
                    ]
                for terms, share in zip(linking, shares, strict=True):
                    terms |= {j + shift: a for j, a in share.items()}
        for terms in linking:
            self._row("link", terms)

    def _variables(self, name, mix, count):
        for _ in range(count):
            is_integer, low, high = DOMAINS[self.chance.choice(mix)]
            cost = self.chance.randint(-2 if high == math.inf else -9, 9) * (self.chance.random() < 0.9)
            self.columns.append((name, is_integer, low, high, cost * self.unit * self.sense))
            self.point.append(self.chance.randint(max(low, -2), int(min(high, 3))))
        return range(len(self.columns) - count, len(self.columns))

    def _terms(self, columns, share=0.7):
        values = self.chance.choice([[1], [1, 2, 3, 5, 7], [-4, -1, 1, 2, 6], [0.5, -1.5, 3]])
        return {j: self.chance.choice(values) for j in columns if self.chance.random() < share}

    def _row(self, name, terms):
        chance, at = self.chance, sum(a * self.point[j] for j, a in terms.items())
        at += chance.choice([-2, 0.5, 1]) * (chance.random() < 0.06)
        low, high = at - chance.choice([0, 1, 2.5]), at + chance.choice([0, 1, 3])
        if terms:
            self.rows.append(
                (name, terms, *chance.choice([(-math.inf, high), (low, math.inf), (at, at), (low, high)]))
            )

    def optimum(self):
        """Return the least of the minimised objective, infinity if there is none, or None if in doubt."""
        _, integer, lower, upper, cost = map(np.array, zip(*self.columns, strict=True))
        entries = np.zeros((len(self.rows) + 1, len(cost)))
        for row, (_, terms, *_) in enumerate(self.rows):
            entries[row, list(terms)] = list(terms.values())
        rows = LinearConstraint(
            entries, [row[2] for row in self.rows] + [0], [row[3] for row in self.rows] + [0]
        )
        found = milp(
            cost * self.sense / self.unit,
            integrality=integer,
            bounds=Bounds(lower, upper),
            constraints=rows,
            options={"mip_rel_gap": 0, "presolve": False, "node_limit": 2000},
        )
        return {0: (found.fun or 0) * self.unit + self.sense * self.constant, 2: math.inf}.get(found.status)

    def model(self):
        model, variables = pyo.ConcreteModel(), []
        model.x, model.y, model.own, model.link = (
            pyo.VarList(),
            pyo.VarList(),
            pyo.ConstraintList(),
            pyo.ConstraintList(),
        )
        for name, is_integer, low, high, _ in self.columns:
            variables.append(variable := getattr(model, name).add())
            variable.domain, variable.bounds = pyo.Integers if is_integer else pyo.Reals, (low, high)
        for name, terms, low, high in self.rows:
            body = sum(a * variables[j] for j, a in terms.items())
            getattr(model, name).add(body == low if low == high else (low, body, high))
        costs = sum(column[4] * variable for column, variable in zip(self.columns, variables, strict=True))
        model.cost = pyo.Objective(expr=self.constant + costs, sense=self.sense)
        return model


def hold_to_the_optimum(seed, kind, time_limit=60, options=None):
    """Return what became of the model, as words for a count."""
    drawn = Drawn(seed, kind == "benders")
    model, optimum, sense = drawn.model(), drawn.optimum(), drawn.sense
    parts = {"master": [model.y]} if kind == "benders" else {"linking": [model.link] * bool(len(model.link))}
    try:
        found = mipsched.decompose(
            model,
            kind=kind,
            solve=True,
            threads=1 + seed % 2,
            time_limit=time_limit,
            options=options,
            **parts,
        )
    except mipsched.Refusal as refusal:
        (reason,) = (
            each for each in ("unbounded", "binary master", "nothing is left") if each in str(refusal)
        )
        assert reason != "unbounded" or optimum in (None, math.inf)
        return [f"refused: {reason}"]
    if optimum is None:
        return ["no oracle"]
    slack, root = 2e-6 * (drawn.unit + abs(optimum)), found.decompositions[0]
    bounds = [root.bound, found.bound, *(point.bound for point in (*root.trace, *found.solved.trace))]
    assert all(bound is None or sense * bound <= optimum + slack for bound in bounds)
    if found.status in ("optimal", "infeasible"):
        assert found.status == ("infeasible" if optimum == math.inf else "optimal")
    if found.objective is not None:
        assert (
            abs(pyo.value(model.cost) - found.objective) <= slack
            and sense * found.objective >= optimum - slack
        )
        assert found.status != "optimal" or sense * found.objective <= optimum + slack
    marks = {
        "identical blocks": root.distinct_blocks < root.blocks,
        "branched": found.solved.stats["nodes"] > 1,
        "branched on identical blocks": found.solved.stats["nodes"] > 1
        and root.distinct_blocks < root.blocks,
        "above the LP": (root.gap_closed or 0) > 0.01,
        "proved by HiGHS undecomposed": found.proved_by == "undecomposed",
        "unfinished root": not root.finished,
    }
    return [found.status, *(name for name, holds in marks.items() if holds)]


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    for kind in KINDS:
        seen = Counter()
        for seed in range(first, first + count):
            try:
                seen.update(marks := hold_to_the_optimum(seed, kind, time_limit=3))
                if marks[0] in ("feasible", "unknown"):
                    print(kind, seed, "was not proved")
            except Exception as failure:
                print(kind, seed, "FAILED:", repr(failure))
                seen["FAILED"] += 1
        print(kind, dict(seen), flush=True)
