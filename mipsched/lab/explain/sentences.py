"""Says why the bound is weak, from the figures and nothing else."""

from collections.abc import Iterable, Iterator
from statistics import fmean

from ..showing import amount
from .facts import Facts, Family

_STRONG = 0.01
"""A gap up to this share needs no excuse."""
_NEXT_TO_NOTHING = 0.1
"""Of the gap: what a constraint may add and still be called idle."""
_NAMES_SHOWN = 5


def sentences(told: Facts) -> Iterator[str]:
    """Yield the verdict, then its causes, then what cuts make of it."""
    if told.lp is None:
        yield "The LP was not solved, so there is no bound to explain."
        return
    if told.best is None:
        yield f"The LP bound is {amount(told.lp)}. No schedule was found to compare it with."
        return
    if told.disagreement:
        yield (
            f"The LP bound is {amount(told.lp)}. It is not compared with the best schedule: "
            "the formulation is wrong, or has another objective."
        )
        return
    best, gap = (
        f"{'the optimum' if told.best_is_optimal else 'the best schedule found'}, {amount(told.best)}",
        told.best - told.lp,
    )
    highest = max(
        told.lp, told.lp if told.root is None else told.root, *(each["bound"] for each in told.rounds)
    )
    if highest > told.best + 1e-6 * (1 + abs(told.best)):
        yield (
            f"A bound of {amount(highest)} lies above {best}, so the formulation is wrong. "
            "Run `mipsched audit`."
        )
        return
    if gap <= 1e-6 * (1 + abs(told.best)):
        yield f"The LP bound equals {best}: there is no gap to explain."
        return
    share, closed = gap / abs(told.best) if told.best else 1.0, told.closed_by(told.lp)
    left = share if closed is None else max(share, 1 - closed)
    verdict = "strong" if left <= _STRONG else "weak" if left > 10 * _STRONG else "fair"
    yield f"The LP bound is {verdict}: {amount(told.lp)} is {_percent(share)} below {best}."
    if closed is not None and told.unavoidable:
        yield (
            f"The jobs cost {amount(told.unavoidable)} in any order. "
            f"The bound closes {_percent(closed)} of the cost that sequencing can change."
        )
    yield from _on_constraints(told, told.lp, gap)
    yield from _on_the_picture(told)
    yield from _on_the_objective(told, gap)
    yield from _on_cuts(told, told.lp, gap)
    yield from _on_what_to_try(told, told.lp, gap)


def _percent(share: float) -> str:
    return f"{share:.{2 if share < 0.1 else 0}%}"


def _on_what_to_try(told: Facts, lp: float, gap: float) -> Iterator[str]:
    useful = [each for each in told.suggestions if each.bound - lp > _STRONG * gap]
    for each in useful:
        closed = _percent((each.bound - lp) / gap)
        gain = f"the bound becomes {amount(each.bound)}, which closes {closed} of the gap"
        yield f"Try {each.change}: {gain} ({each.how})."
    if idle := [each.change for each in told.suggestions if each not in useful]:
        yield f"Tried for next to no gain: {_listed(idle)}."


def _listed(names: Iterable[str]) -> str:
    *others, last = shown = list(names)
    if len(shown) > _NAMES_SHOWN:
        others, last = shown[:_NAMES_SHOWN], f"{len(shown) - _NAMES_SHOWN} more"
    return f"{', '.join(others)} and {last}" if others else last


def _on_constraints(told: Facts, lp: float, gap: float) -> Iterator[str]:
    adds = [(lp - family.without, family) for family in told.constraints if family.without is not None]
    most, carrier = max(adds, key=lambda pair: pair[0], default=(0, None))
    if carrier and most > 1e-6 * (1 + lp):
        yield f"It owes the most to {carrier.name}, without which it falls to {amount(carrier.without)}."
    idle = [(added, family) for added, family in adds if family.big_m and added <= _NEXT_TO_NOTHING * gap]
    if idle:
        yield _on_a_big_m(told, *max(idle, key=lambda pair: pair[1].big_m or 0))


def _on_a_big_m(told: Facts, added: float, family: Family) -> str:
    worth = "nothing" if added <= 1e-6 * (1 + (told.lp or 0)) else f"only {amount(added)}"
    text = (
        f"{family.name} adds {worth}, and {family.binding} of its {family.rows:,} rows bind. "
        f"Its big M reaches {amount(family.big_m)}"
    )
    length = fmean(row["end"] - row["start"] for row in told.schedule) if told.schedule else 0
    if length and (family.big_m or 0) > 2 * length:
        enough = 1 - length / (family.big_m or 1)
        return (
            f"{text}, so a binary at {enough:.{2 if enough < 0.99 else 4}f} already gives way by a whole "
            "job's length."
        )
    return f"{text}, so a fractional binary switches a row off."


def _on_the_picture(told: Facts) -> Iterator[str]:
    picture = told.picture
    if picture and (told.most_at_once or 0) > picture.machines:
        pairs = (
            f" {len(told.overlaps):,} pair{'s overlap' if told.overlaps[1:] else ' overlaps'}."
            if told.overlaps
            else ""
        )
        room = "one" if picture.machines == 1 else picture.machines
        yield f"The LP runs up to {told.most_at_once} jobs at once, where there is room for {room}.{pairs}"
    if told.subtours:
        count = f"{len(told.subtours)} subtours, such as" if told.subtours[1:] else "a subtour:"
        yield (
            f"Its arcs hold {count} {_listed(told.subtours[0])}, "
            "which the path from the start does not fully reach."
        )
    elif told.fractional and not told.overlaps:
        yield (
            f"It mixes schedules: {told.fractional:,} of its {told.size['integers']:,} integer variables "
            "are fractional."
        )
    elif not told.fractional:
        yield (
            "Its integer variables are whole, so the gap lies in what the rows leave out, such as lazy cuts."
        )


def _on_the_objective(told: Facts, gap: float) -> Iterator[str]:
    known = [term for term in told.terms if term["best"] is not None]
    if len(known) > 1:
        term = max(known, key=lambda term: term["best"] - term["lp"])
        if term["best"] - term["lp"] > gap / 2:
            yield (
                f"Most of the gap is in the cost of {term['name']}: {amount(term['lp'])} in the LP, "
                f"{amount(term['best'])} in the schedule."
            )


def _on_cuts(told: Facts, lp: float, gap: float) -> Iterator[str]:
    if told.rounds:
        closed = (told.rounds[-1]["bound"] - lp) / gap
        yield (
            f"Its own cuts close {max(closed, 0):.0%} of the gap, "
            f"in {len(told.rounds)} round{'s' * (len(told.rounds) > 1)}."
        )
    if told.root is not None:
        unfinished = "" if told.root_finished else ", which did not finish,"
        yield (
            f"After the solver's root{unfinished or ','} {max(told.root - lp, 0) / gap:.0%} of the gap is "
            "closed."
        )
