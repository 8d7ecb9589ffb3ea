"""What becomes of a route's links once some of its operations are done or running."""

from bisect import bisect_left
from dataclasses import replace
from functools import partial

from ...files.doubts import Doubt
from ...files.written_numbers import UNITS
from .account import Account
from .plant import Operation, PlantModel, Status, Wait
from .progress import Progress
from .rounding import whole_seconds
from .wording import listed

_FURTHEST_END = 8 * UNITS["week"]


def linked_to_the_open(
    operations: list[Operation], model: PlantModel, progress: Progress, account: Account
) -> list[Operation]:
    """Return the operations with links only among themselves. A wait after a done one becomes a release."""
    if not any(each.links for each in operations):
        return operations
    everyone, still_open = {each.id: each for each in model.operations}, {each.id for each in operations}
    guessed, linked = [], []
    for operation in operations:
        links, release, deadline, seen = dict[str, Wait](), operation.release, operation.deadline, set[str]()
        # Work that has begun waits for nothing.
        waits = [] if operation.id in progress.running else list(operation.links)
        while waits:
            if (wait := waits.pop()).earlier in still_open:
                links.setdefault(wait.earlier, wait)
            elif wait.earlier not in seen:
                seen.add(wait.earlier)
                waits += (Wait(each.earlier) for each in everyone[wait.earlier].links)
                if everyone[wait.earlier].status is Status.CANCELLED:
                    continue
                ended = progress.ended.get(wait.earlier, progress.now)
                guessed += [operation.id] * (wait.earlier not in progress.ended and wait.least > 0)
                release = max(release, ended + wait.least * (wait.percent == 100))
                if wait.most is not None:
                    deadline = _within(operation, ended + wait.most, deadline, model, account)
        linked.append(
            replace(operation, links=list(links.values())[::-1], release=release, deadline=deadline)
        )
    if guessed:
        account.remarks.append(
            f"the wait before {listed(guessed)} counts from now, as no column Actual end says more"
        )
    return linked


def _within(
    operation: Operation, latest: int, deadline: int | None, model: PlantModel, account: Account
) -> int | None:
    """Return the deadline that holds an operation to a latest start, should that still be possible."""
    ends = []
    for line in (line for line in model.lines if line.name in operation.work):
        run, setup = operation.remaining()[line.name]
        worked = partial(line.hours.worked, model.clock, latest)
        if latest >= model.present.now and line.hours.worked(model.clock, model.present.now, latest + 1):
            # The end that belongs to that start lies later where the line stops meanwhile.
            minutes = range(latest, latest + _FURTHEST_END, 60)
            ends.append(
                latest + 60 * bisect_left(minutes, whole_seconds(run) + setup, key=worked) + operation.tail
            )
    if not ends:
        account.doubts.append(
            Doubt(f"order {operation.id} can no longer start within its Max wait", origin=model.origin)
        )
    return min(filter(None, (min(ends, default=None), deadline)), default=deadline)
