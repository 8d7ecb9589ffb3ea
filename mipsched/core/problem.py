"""What a kind of problem gives the shared code. Commands, studies and reports see nothing else."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from .budget import Budget
from .chart import Chart
from .errors import InputError, Refusal
from .records import Options
from .rules import Rules
from .schedule import Cost, Schedule

if TYPE_CHECKING:
    import random

INSTANCE_FORMAT = "mipsched/1"


class Instance(Protocol):
    @property
    def problem(self) -> str:
        """The name of its kind of problem."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int:
        """The number of jobs, by which studies group instances."""

    @property
    def cost_scale(self) -> int:
        """Methods see whole costs: the user's, times this."""


T = TypeVar("T", bound=Instance)


@dataclass(frozen=True)
class Generator:
    """`make(jobs, seed, options)` returns the same instance whenever it gets the same arguments."""

    summary: str
    make: Callable[[int, int, Any], Instance]
    options: type[Options] = Options
    default_jobs: int | None = None


@dataclass(frozen=True)
class FractionalSchedule:
    """An LP's solution in a schedule's terms. Jobs are positions in `names`, and -1 is a machine's start."""

    names: list[str]
    arcs: dict[tuple[int, int], float]
    spans: dict[int, tuple[float, float]]
    """The start and end of each job, where the model has times."""
    machines: int = 1


@dataclass(frozen=True)
class ModelLink(Generic[T]):
    """How schedules pass into and out of a Pyomo model that follows the problem's naming convention."""

    read: Callable[[Any, T], Schedule]
    """Return the best schedule that the variables' values stand for, or raise ScheduleFault."""
    write: Callable[[Any, T, Schedule], Iterable[Any] | None]
    """Give a value to each variable that the convention names, and return equations for its expressions."""
    nonzeros: Callable[[T], int]
    """The size of a typical model, for formulations that give no estimate of their own."""
    required: tuple[str, ...]
    """The model's components that `read` and `write` cannot do without."""
    read_as_timed: Callable[[Any, T], Schedule | None] = lambda model, instance: None
    """Return the schedule with the model's own times, where `read` improves on them."""
    pin_times: Callable[[Any, T, Schedule], Iterable[Any]] = lambda model, instance, schedule: ()
    """Return equations that hold the model to a schedule's times, for an audit to see what they break."""
    may_be_infeasible: bool = True
    """False where every instance has a schedule, so that an infeasible model is the model's fault."""
    challenge: Callable[[T, Schedule | None, Budget], Schedule | None] = lambda instance, start, budget: None
    """A quick search with which to try a formulation's proof. None leaves that to the problem's heuristic."""
    reduce: Callable[[Any, bool], T] | None = None
    """Offer a schedule to a `Run`, and return its instance without what no schedule as good can use."""
    restrict: Callable[[Any, T], bool] = lambda model, instance: False
    """Hold a model to what `reduce` left, and say whether it has the variables for that."""
    fractional: Callable[[Any, T], FractionalSchedule | None] = lambda model, instance: None
    """Return what the variables' values, those of an LP, say of the jobs."""
    survives: Callable[[T, Schedule], bool] = lambda reduced, schedule: True
    """Whether a schedule uses only what `reduce` left."""
    unavoidable: Callable[[T], float | None] = lambda instance: None
    """What the jobs cost if each is alone, which no sequencing can change."""
    cuts: Callable[[Any, T], Mapping[str, Callable[[], Iterable[Any]]]] = lambda model, instance: {}
    """Our families of cuts that suit a model, by name. Each gives rows for the variables' present values."""


@dataclass(frozen=True)
class SmallCases(Generic[T]):
    """Awkward instances small enough to enumerate, for audits."""

    draw: Callable[["random.Random"], T]
    simpler: Callable[[T], Iterable[T]]
    """Variants that are each one step smaller."""
    schedules: Callable[[T], Iterable[Schedule]]
    """The best-timed schedule of every feasible way to order the work."""
    draw_larger: Callable[["random.Random", int], T] | None = None
    """Draw an instance of this many jobs."""
    samples: Callable[[T, Schedule | None, "random.Random"], Iterable[Schedule]] | None = None
    """Some best-timed schedules of an instance too large to enumerate, given its best one if known."""
    stretched: Callable[[T, int, "random.Random"], T] | None = None
    """Return the instance with times about this many times as long."""
    carried: Callable[[T, Schedule, T], Iterable[Schedule]] | None = None
    """What a schedule of one instance may become in a `simpler` one. It makes shrinking quick."""
    forbidden: Callable[[T, bool], Iterable[Schedule]] = lambda instance, is_small: ()
    """Schedules that a model could state and must not admit: all of a small instance, or a sample."""


class Problem(ABC, Generic[T]):
    """A kind of problem. Heavy parts are named as `module:attribute` and imported on use."""

    name: ClassVar[str]
    methods: ClassVar[Mapping[str, str]]
    bounds: ClassVar[Mapping[str, str]]
    generators: ClassVar[Mapping[str, str]]
    starts: ClassVar[Mapping[str, str]] = {}
    """Methods that serve only as warm starts."""
    heuristic: ClassVar[str] = "auto"
    """The method that finds the schedule with which bounds are compared."""
    formulations_keep: ClassVar[Rules] = frozenset()
    """The optional rules that a formulation is taken to keep if it has no `KEEPS`."""
    default_method: ClassVar[str] = "auto"
    least_cost: ClassVar[float] = 0
    """No schedule of any instance costs less."""
    model_link: ClassVar[str | None] = None
    small_cases: ClassVar[str | None] = None

    @abstractmethod
    def check(self, instance: T, schedule: Schedule, /) -> Cost:
        """Return the cost of a schedule from anywhere, or raise ScheduleFault. Shares no method's logic."""

    @abstractmethod
    def from_json(self, document: Mapping[str, Any], /) -> T:
        """Read a document without its `format` and `problem`. An InputError names the field."""

    @abstractmethod
    def to_json(self, instance: T, /) -> dict[str, Any]:
        """The inverse of `from_json`."""

    @abstractmethod
    def chart(self, instance: T, schedule: Schedule, /) -> Chart: ...

    def configure(self, instance: T, settings: Mapping[str, Any]) -> T:
        """Apply what the user set beside the file, such as a shop's objective."""
        if settings:
            flag = "--" + next(iter(settings)).replace("_", "-")
            raise InputError(f"{flag} does not apply to this file, a {self.name} instance")
        return instance

    def link(self) -> ModelLink[T]:
        """Return the way into and out of Pyomo models, or raise Refusal."""
        if self.model_link is None:
            raise Refusal(f"{self.name} instances cannot be solved by a MIP formulation")
        return load(self.model_link)

    def cases(self) -> SmallCases[T]:
        """Return the instances for audits, or raise Refusal."""
        if self.small_cases is None:
            raise Refusal(f"formulations for {self.name} cannot be audited")
        return load(self.small_cases)

    def adapted(self, name: str, method: Any, is_bound: bool) -> Any:
        """Return a `Method` as it holds for this problem. Only a variant changes one."""
        return method

    def schedule_from_order(self, instance: T, order: Iterable[Any]) -> Schedule:
        """Return the best schedule that runs the jobs with these ids in this order."""
        raise Refusal(f"an order of jobs does not fix a {self.name} schedule. Start from a result instead")


def load(reference: str) -> Any:
    """Import and return what `module:attribute` names."""
    return pkgutil.resolve_name(reference)
