"""Tiny awkward mills, and their optimum by enumeration."""

import itertools
import random

from mipsched.looms import Loom, Mill, Task


def tiny_mill(seed, unit=1):
    draw = random.Random(seed)
    crews = [draw.choice([1, 1, 2]) for _ in range(draw.choice([0, 1, 1, 2, 2]))]
    looms = []
    for k, n in enumerate(draw.choice([(2, 2), (3, 2), (2, 2, 2), (3, 0, 2), (4,), (1, 1, 3)])):
        major = draw.choice([0, 2, 5])
        tasks = [
            Task(
                j,
                draw.choice([0, 1, 2, 4]) * unit,
                draw.randint(-2, 8) * unit,
                draw.choice([0, 1, 2, 5]),
                major > 0 and draw.random() < 0.5,
            )
            for j in range(n)
        ]
        times = [0, unit, 3 * unit + unit // 3, 4 * unit]
        setups = [[[draw.choice(times) for _ in crews] for _ in tasks] for _ in tasks]
        looms.append(Loom(f"L{k}", tasks, setups, draw.randint(0, 2) * unit, major * unit))
    return Mill(looms, crews, draw.choice([1, 1, 2]))


def orders_of(loom):
    before, after = loom.sides
    return [a + b for a in itertools.permutations(before) for b in itertools.permutations(after)]


def optimum(mill):
    """Try every order on every loom, and every order in which the crews can take up their work."""
    return min(_best_timing(mill, orders) for orders in itertools.product(*map(orders_of, mill.looms)))


def _best_timing(mill, orders):
    work, ends = [], {}  # work is (crew, length, what it waits for, task)
    for k, (loom, order) in enumerate(zip(mill.looms, orders, strict=True)):
        last, waits_for_major = f"start {k}", True
        ends[last] = loom.available
        for place, j in enumerate(order):
            task, needs = loom.tasks[j], []
            if task.after_major and waits_for_major:
                waits_for_major, needs = False, [len(work)]
                work.append((0, loom.major_setup, [last], None))
            for p, length in enumerate(loom.minor_setups[order[place - 1], j].tolist() if place else ()):
                if length:
                    work.append((p + 1, length, [last], None))
                    last = len(work) - 1
            work.append((None, task.processing_time, [last, *needs], task))
            last = len(work) - 1

    def search(ends, free, cost, now):
        ready = [k for k, each in enumerate(work) if k not in ends and all(n in ends for n in each[2])]
        best = float("inf") if ready else cost
        for k in [k for k in ready if work[k][3]][:1] or ready:
            crew, length, needs, task = work[k]
            start = max(ends[n] for n in needs)
            if task:
                late = task.priority * max(0, start + length - task.due)
                return search(ends | {k: start + length}, free, cost + late, now)
            if (start := max(start, free[crew][0])) >= now:
                busy = [*free[:crew], sorted([*free[crew][1:], start + length]), *free[crew + 1 :]]
                best = min(best, search(ends | {k: start + length}, busy, cost, start))
        return best

    return search(ends, [[0] * size for size in (mill.major_crew, *mill.crews)], 0, 0)
