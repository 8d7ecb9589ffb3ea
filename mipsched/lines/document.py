"""The JSON form of a plant. Numbers are left to `Plant`, whose messages name the job or the line."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields as fields_of
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool

from ..core.errors import InputError
from ..core.records import Identifier, Natural, Record, parse
from .calendars import Calendar
from .instance import FORBIDDEN, MAX_JOBS, Plant
from .records import Cleaning, Crew, CrewShift, Line, Link, Order, Tool

_NOT_MODELLED = ("split", "splits", "splittable", "can_split", "lot_size", "min_lot", "sublots")
_OUR_NAMES = {
    "after": ("predecessors", "predecessor", "precedences", "successors", "depends_on"),
    "crew, setup_crew and crews": ("setup_crews", "operators", "resources", "workers"),
}

Name = Annotated[
    str, BeforeValidator(lambda value: str(value) if type(value) is int else value), Field(min_length=1)
]


class _Part(Record):
    @classmethod
    def _prepared(cls, data: dict[str, Any]) -> dict[str, Any]:
        for name in data.keys() & _NOT_MODELLED:
            raise ValueError(
                f"{name}: split orders are not supported, and a plan would not respect this field"
            )
        for ours, names in _OUR_NAMES.items():
            for name in data.keys() & names:
                raise ValueError(f"{name}: a plan would not respect this field. Say it with {ours}")
        return data


class _Calendar(_Part):
    period: Any = None
    open: Any = None
    closed: Any = ()


class _Cleaning(_Part):
    every: Any
    time: Any
    cost: Any = 0
    since: Any = 0


class _Link(_Part):
    job: Identifier
    min_lag: Any = 0
    max_lag: Any = None
    percent: Any = 100


class _Shift(_Part):
    size: Any
    calendar: _Calendar | None = None


class _Crew(_Part):
    id: Name
    size: Any = None
    shifts: list[_Shift] | None = None


class _Tool(_Part):
    id: Name
    copies: Any = 1


class _Line(_Part):
    id: Name
    available: Any = 0
    family: Name | None = None
    calendar: _Calendar | None = None
    setup_times: Any = None
    setup_costs: Any = None
    setup_crew: Any = Field(default_factory=dict)
    cleaning: _Cleaning | None = None
    setups_pause: StrictBool = True
    unlimited: StrictBool = False


class _Job(_Part):
    id: Identifier
    processing_time: Any = None
    durations: Any = None
    family: Name | None = None
    release: Any = 0
    due: Any = 0
    due_from: Any = None
    earliness_weight: Any = 0
    tardiness_weight: Any = 1
    line_costs: Any = Field(default_factory=dict)
    deadline: Any = None
    start: Any = None
    pausable: StrictBool = True
    order: Identifier | None = None
    after: list[_Link] = Field(default_factory=list)
    crew: Any = Field(default_factory=dict)
    tools: list[Name] = Field(default_factory=list)


class _Document(_Part):
    name: str = ""
    families: list[Name] | None = None
    lines: list[_Line]
    jobs: list[_Job]
    setup_times: Any = None
    setup_costs: Any = None
    crews: list[_Crew] = Field(default_factory=list)
    tools: list[_Tool] = Field(default_factory=list)
    cost_scale: Annotated[Natural, Field(ge=1)] = 1


def from_json(fields: Mapping[str, Any]) -> Plant:
    """Read a document without its `format` and `problem`."""
    if isinstance(listed := fields.get("jobs"), list) and len(listed) > MAX_JOBS:
        raise InputError(f"jobs: there are {len(listed):,}, past the limit of {MAX_JOBS:,}")
    document = parse(_Document, dict(fields))
    return Plant(
        [_line(line) for line in document.lines],
        [_job(job) for job in document.jobs],
        document.families,
        document.setup_times,
        document.setup_costs,
        name=document.name,
        cost_scale=document.cost_scale,
        crews=[_crew(crew) for crew in document.crews],
        tools=[Tool(**dict(tool)) for tool in document.tools],
    )


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as failure:
        raise InputError(f"{place}: {failure}") from None


def _line(line: _Line) -> Line:
    with _within(f"line {line.id}: calendar"):
        calendar = Calendar(**dict(line.calendar or {}))
    with _within(f"line {line.id}: cleaning"):
        cleaning = line.cleaning and Cleaning(**dict(line.cleaning))
    parts: dict[str, Any] = {"calendar": calendar, "cleaning": cleaning}
    return Line(**dict(line) | parts)


def _job(job: _Job) -> Order:
    with _within(f"job {job.id}: after"):
        links: Any = [Link(**dict(link)) for link in job.after]
    return Order(**dict(job) | {"after": links})


def _crew(crew: _Crew) -> Crew:
    with _within(f"crew {crew.id}: shifts"):
        given = crew.shifts or ()
        shifts = [CrewShift(each.size, Calendar(**dict(each.calendar or {}))) for each in given]
    return Crew(crew.id, crew.size, None if crew.shifts is None else shifts)


def to_json(plant: Plant) -> dict[str, Any]:
    """The inverse of `from_json`. What has its default is left out."""
    document: dict[str, Any] = {"name": plant.name}
    if plant.cost_scale != 1:
        document["cost_scale"] = plant.cost_scale
    if plant.families:
        document["families"] = list(plant.families)
    lines = [_line_to_json(line) for line in plant.lines]
    for name, matrices in (("setup_times", plant.setup_time), ("setup_costs", plant.setup_cost)):
        shared = max(matrices, key=lambda matrix: sum(other is matrix for other in matrices))
        if shared.any():
            document[name] = _rows(shared)
        for line, matrix in zip(lines, matrices, strict=True):
            if matrix is not shared:
                line[name] = _rows(matrix)
    if plant.crews:
        document["crews"] = [_crew_to_json(crew) for crew in plant.crews]
    if plant.tools:
        document["tools"] = [_given(tool) for tool in plant.tools]
    return document | {"lines": lines, "jobs": [_job_to_json(job) for job in plant.jobs]}


def _rows(matrix: np.ndarray) -> list[list[int | None]]:
    return [[None if value == FORBIDDEN else value for value in row] for row in matrix[:-1].tolist()]


def _given(record: Any) -> dict[str, Any]:
    """A record's fields that are neither empty nor at their default."""
    values = ((each, getattr(record, each.name)) for each in fields_of(record))
    return {each.name: value for each, value in values if value != each.default and value not in ({}, ())}


def _calendar_to_json(given: Calendar) -> dict[str, Any]:
    calendar: dict[str, Any] = {}
    if given.open:
        calendar = {"period": given.period, "open": [list(window) for window in given.open]}
    if given.closed:
        calendar["closed"] = [list(window) for window in given.closed]
    return calendar


def _crew_to_json(crew: Crew) -> dict[str, Any]:
    if crew.shifts is None:
        return {"id": crew.id, "size": crew.size}
    shifts = [{"size": each.size, "calendar": _calendar_to_json(each.calendar)} for each in crew.shifts]
    return {"id": crew.id, "shifts": shifts}


def _line_to_json(line: Line) -> dict[str, Any]:
    optional = {
        "available": line.available,
        "family": line.family,
        "calendar": _calendar_to_json(line.calendar),
        "setup_crew": line.setup_crew,
        "cleaning": line.cleaning and _given(line.cleaning),
        "unlimited": line.unlimited,
    }
    given = {name: value for name, value in optional.items() if value}
    return {"id": line.id, **given} | ({} if line.setups_pause else {"setups_pause": False})


def _job_to_json(job: Order) -> dict[str, Any]:
    given = _given(job)
    if job.due_from == job.due:
        del given["due_from"]
    lists = {"after": [_given(link) for link in job.after], "tools": list(job.tools)}
    return given | {name: value for name, value in lists.items() if value}
