"""The graph of a plant's links."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ..core.errors import InputError, unknown_name
from .records import Link, Order

LinksInto = Sequence[Sequence[tuple[int, Link]]]

_MOST_NAMED = 8


def resolved_links(jobs: Sequence[Order], position: Mapping[str, int]) -> LinksInto:
    """Return each job's links with the earlier jobs' indices, or raise InputError for an unknown one."""
    for job in jobs:
        for link in job.after:
            if str(link.job) not in position:
                raise InputError(f"job {job.id}: after: {unknown_name('job', link.job, position)}")
    return [[(position[str(link.job)], link) for link in job.after] for job in jobs]


def in_link_order(jobs: Sequence[Order], links_into: LinksInto) -> list[int]:
    """Return the jobs, each after those that it is linked to, or raise InputError with a cycle."""
    try:
        return list(
            TopologicalSorter({j: [i for i, _ in own] for j, own in enumerate(links_into)}).static_order()
        )
    except CycleError as failure:
        ids = [str(jobs[j].id) for j in reversed(failure.args[1])]
        named = ids if len(ids) <= _MOST_NAMED else [*ids[: _MOST_NAMED - 1], "...", ids[-1]]
        raise InputError(f"job {ids[0]}: after: the links form a cycle: {' after '.join(named)}") from None
