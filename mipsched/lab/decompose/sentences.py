"""Says which decomposition is best, and whether any is worth having, from the figures and nothing else."""

from collections.abc import Iterator

from ..showing import TextTable, amount
from .facts import Attempt, Findings

_NEXT_TO_NOTHING = 0.01
"""Of the LP's gap."""
_CLEARLY_SOONER, _TIMING_NOISE = 0.8, 0.05
"""As a share of the other's time, and in seconds."""


def sentences(found: Findings) -> Iterator[str]:
    """Yield what the best root gives, what its search proved, and how HiGHS does with no decomposition."""
    if not found.decompositions:
        yield "No decomposition was found: its families of rows and variables show no structure."
        return
    first, plain = found.decompositions[0], found.undecomposed
    if first.bound is None:
        yield "The model has no solution." if first.finished else "No bound was proved in the time given."
        return
    if found.lp is None:
        yield f"The strongest is {first.label}, with a bound of {amount(first.bound)}. The LP was not solved."
    elif _is_stronger(found, first.bound, found.lp) and (first.gap_closed or 1) > _NEXT_TO_NOTHING:
        closed = (
            ""
            if first.gap_closed is None
            else f", which closes {first.gap_closed:.0%} of the gap to {_best(found)}"
        )
        yield (
            f"The strongest is {first.label}. In {first.runtime:.2f} s it takes the bound from the LP's "
            f"{amount(found.lp)} to {amount(first.bound)}{closed}."
        )
    else:
        unfinished = sum(not each.finished for each in found.decompositions)
        yield (
            f"No decomposition does noticeably better than the LP's bound of {amount(found.lp)}, "
            "so the model has no good structure for a bound."
            + f" {unfinished} of the roots had not finished."
            * bool(unfinished)
        )
    if found.solved:
        yield f"The search from {first.label} {_outcome(found.solved)}."
    if plain:
        yield f"With no decomposition, HiGHS {_outcome(plain)}. {_winner(found, plain)}"


def _best(found: Findings) -> str:
    return f"{'the optimum' if found.best_is_optimal else 'the best solution found'}, {amount(found.best)}"


def _is_stronger(found: Findings, bound: float | None, other: float | None) -> bool:
    if bound is None or other is None:
        return bound is not None
    return (other - bound if found.maximises else bound - other) > 1e-6 * (1 + abs(other))


def _outcome(attempt: Attempt) -> str:
    if attempt.is_proof:
        what = (
            f"the optimum, {amount(attempt.objective)},"
            if attempt.status == "optimal"
            else "that there is no solution"
        )
        return f"proves {what} in {attempt.runtime:.2f} s"
    solution = "no solution" if attempt.objective is None else f"a solution of {amount(attempt.objective)}"
    bound = "no bound" if attempt.bound is None else f"a bound of {amount(attempt.bound)}"
    return f"has {solution} and {bound} after {attempt.runtime:.2f} s"


def _winner(found: Findings, plain: Attempt) -> str:
    first, solved = found.decompositions[0], found.solved
    seconds = solved.runtime if solved else first.runtime
    has_had_less = plain.runtime < seconds
    if solved and solved.is_proof:
        if plain.is_proof and seconds + _TIMING_NOISE > _CLEARLY_SOONER * plain.runtime:
            return "So no decomposition wins here."
        return (
            "It had less time, so neither is shown to win."
            if has_had_less
            else "So the decomposition wins here."
        )
    if plain.is_proof or not _is_stronger(found, solved.bound if solved else first.bound, plain.bound):
        return "So no decomposition wins here."
    if has_had_less:
        return "The decomposition's bound is the stronger, but it had more time."
    return "So the decomposition gives the stronger bound in that time."


def tables(found: Findings) -> list[TextTable]:
    """Return the roots side by side, what each has done, and the searches for the optimum."""
    roots, work = [], []
    for each in found.decompositions:
        blocks = f"{each.blocks:,}" + f" ({each.distinct_blocks:,} distinct)" * (
            each.distinct_blocks < each.blocks
        )
        closed = "-" if each.gap_closed is None else f"{each.gap_closed:.1%}"
        bound = _exact(each.bound) + ", unfinished" * (not each.finished)
        roots.append(
            [each.kind, each.parts, blocks, f"{each.linking_rows:,}", bound, closed, f"{each.runtime:.2f}"]
        )
        work.append([each.label, *_work(vars(each))])
    roots.append(["LP", "", "", "", _exact(found.lp), "", ""])
    attempts = {"decomposed": found.solved, "undecomposed HiGHS": found.undecomposed}
    searches = [
        [
            name,
            each.status,
            _exact(each.objective),
            _exact(each.bound),
            amount(each.stats.get("nodes")),
            f"{each.runtime:.2f}",
        ]
        for name, each in attempts.items()
        if each
    ]
    if found.solved and "iterations" in found.solved.stats:
        work.append(["the search, with its root", *_work(found.solved.stats)])
    header = ["kind", "in the master", "blocks", "linking rows", "bound", "gap closed", "seconds"]
    return [
        TextTable("The roots, the strongest first", header, roots, 2),
        TextTable("The work", ["of", "iterations", "columns", "cuts", "master (s)", "subproblems (s)"], work),
        TextTable(
            "The search for the optimum",
            ["by", "status", "objective", "bound", "nodes", "seconds"],
            searches,
            2,
        ),
    ]


def _exact(value: float | None) -> str:
    return (
        "-"
        if value is None
        else f"{round(value, 4) + 0:,.4f}".rstrip("0").rstrip(".")
        if abs(value) >= 0.01
        else f"{round(value, 9) + 0:.4g}"
    )


def _work(effort: dict[str, float]) -> list[str]:
    counts = (f"{effort[name]:,}" for name in ("iterations", "columns", "cuts"))
    return [*counts, *(f"{effort[name]:.2f}" for name in ("master_time", "subproblem_time"))]
