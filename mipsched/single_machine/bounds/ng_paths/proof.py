"""The ng-path bound from start to finish, in steps that other work can come between."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....core.machine import free_memory
from ....core.run import Run
from ....paths.graph import Graph
from ....paths.multipliers import Scales
from ....paths.ng.ascent import NgAscent
from ....paths.ng.relaxation import Relaxation
from ....paths.ng.trust import Stride, TrustRegion, stretches_of
from ....paths.sublimation import Sublimation
from ...instance import SingleMachine
from ...search.annealing import Annealer
from ...search.splicing import completed
from ...time_prices import smoothed, timing_of
from ...timing import order_of, timed
from ..grid import common_unit
from .fillers import fillers_in
from .layout import Layout, lay_out
from .orders import along_path, by_beam


@dataclass(frozen=True)
class NgProofParams:
    """A state is a node of the network."""

    most_states: int = 24_000_000
    """200 MB, and a third of a second for each pass."""
    coarsest: float = 0.1
    """Steps longer than this share of a job lose more by rounding than the batch bound does."""
    horizon_margin: float = 1.03
    """The steps reach this far past the incumbent's end and the last date that is worth waiting for."""
    horizon_jobs: int = 5
    """And by so many average jobs more."""
    whole_horizon: float = 1.3
    """If the instance's own horizon is within this factor, it is taken. Only then can sublimation follow."""
    spare_jobs: float = 18.0
    """A filler needs time for so many jobs to spare. With less, a better schedule might use that up."""
    fillers_from: int = 120
    """With fewer jobs they are kept, since the bound can then close."""
    stride: Stride = Stride()  # noqa: RUF009 - it is a tuple
    """How the multipliers move."""
    path_bonus: float = 0.12
    """A suggested path earns about this share of a setup's worth more for each job, so that it skips few."""
    most_beam_states: int = 5_000_000
    """Its tables take 40 bytes a state."""
    labels_a_beam_node: int = 4
    """A beam of this share of the labels takes about as long as a round."""
    most_sublimation_states: int = 12_000_000
    arc_limits: tuple[int, int] = (250_000, 16_000_000)
    """The first sublimation's and the last. Each has four times the arcs of the one before."""
    promising_share: float = 0.82
    """One that leaves less of the gap is followed by the next at once: two or three more then close it."""
    arcs_a_label: int = 5
    """Otherwise the next waits until the rounds with memory have grown so large, and take as long."""
    bytes_an_arc: int = 120


class _OnFamilies(Sublimation):
    """Sublimation from the paths that dominance leaves."""

    relaxation: Relaxation

    def _all_within_target(self) -> Callable[[], Graph | None] | None:
        relaxation, flag = self.relaxation, self.run.budget.flag
        if not relaxation.price(self.multipliers[: self.jobs], flag):
            return None
        self._prove_path(relaxation.least)
        return lambda: relaxation.graph_within(self._limits()[0], self.arc_limit // 2, flag)


class NgProof:
    """Bounds a run that has a schedule. `layout` is None if its times are too many for that."""

    params = NgProofParams()

    def __init__(self, run: Run[SingleMachine], family: np.ndarray, annealer: Annealer | None) -> None:
        """The `annealer` takes the orders that the relaxation suggests.

        Without one, only bounds are sought.
        """
        assert run.incumbent is not None
        self.run, self._family, self._annealer = run, family, annealer
        instance, params, self._arc_limit = run.instance, self.params, self.params.arc_limits[0]
        self._order = order = np.array(order_of(instance, run.incumbent))
        self._timing, data = timing_of(instance, order), instance.arrays
        last = max(self._timing.ends[-1], data.due_from[data.early_weight > 0].max(initial=0))
        horizon = int(last * (params.horizon_margin + params.horizon_jobs / instance.size))
        horizon = instance.horizon if instance.horizon < params.whole_horizon * horizon else horizon
        fillers = fillers_in(instance, family, order, self._timing.ends, params.spare_jobs)
        fillers &= instance.size >= params.fillers_from
        self.layout = lay_out(instance, family, horizon, params.most_states, fillers)
        if self.layout and self.layout.unit > max(
            common_unit(instance), params.coarsest * data.length.mean()
        ):
            self.layout = None

    def steps(self, multipliers: np.ndarray, timed_rounds: bool = False) -> Iterator[None]:
        """Prove what can be proved, from first `multipliers` by the instance's indices."""
        layout, params = self.layout, self.params
        assert layout is not None
        scales, is_real, length = self._scales(layout), layout.is_real, layout.jobs.length
        trust = TrustRegion(
            layout,
            stretches_of(self._ranks(layout), is_real * length / length.mean()),
            scales.job,
            params.stride,
        )
        first = multipliers[layout.in_instance] * is_real
        ascent = NgAscent(self.run, [Relaxation(layout, scales.step)], trust, first, timed_rounds)
        yield from ascent.plain_rounds()
        plain, choices = ascent.multipliers, np.random.default_rng(self.run.seed)
        yield from self._closing(ascent, plain)
        while not ascent.is_spent and not self.run.over:
            for _ in ascent.rounds():
                if self._annealer and ascent.graphs and not self._annealer.suggestions:
                    bonus = params.path_bonus * scales.job * is_real * choices.uniform(0.5, 1.5, len(plain))
                    self._annealer.suggestions.append(
                        along_path(layout, ascent.graphs[0], ascent.trial + bonus)
                    )
                yield
            yield from self._search(ascent, ascent.multipliers)
            yield from self._closing(ascent, plain)

    def _closing(self, ascent: NgAscent, multipliers: np.ndarray) -> Iterator[None]:
        """Sublimate on ever larger graphs, for as long as that is promising or its turn has come."""
        run, params, (least, most) = self.run, self.params, self.params.arc_limits
        if not (self._annealer and self.layout and self.layout.exact):
            return
        most = min(most, free_memory() // params.bytes_an_arc)
        allowed = most if ascent.is_spent else max(least, params.arcs_a_label * ascent.labels)
        while self._arc_limit <= min(allowed, most) and not run.over:
            if self._arc_limit > least and not ascent.labels:
                yield from self._search(ascent, multipliers)
            bound = run.bound or 0
            yield from self.sublimation(multipliers, self._arc_limit)
            self._arc_limit, best = 4 * self._arc_limit, run.objective or 0
            if best - (run.bound or 0) < params.promising_share * (best - bound):
                allowed = max(allowed, self._arc_limit)

    def _search(self, ascent: NgAscent, multipliers: np.ndarray) -> Iterator[None]:
        run, params, (relaxation,) = self.run, self.params, ascent.relaxations
        is_small = relaxation.onward.size <= params.most_beam_states
        if self._annealer and self.layout and is_small and relaxation.price(multipliers, run.budget.flag):
            width = (ascent.labels or self._arc_limit // params.arcs_a_label) // (
                params.labels_a_beam_node * len(multipliers)
            )
            order = by_beam(
                self.layout, relaxation, multipliers, width + 1, float(run.objective or 0), run.budget
            )
            yield
            if order:
                self._annealer.polish(completed(run.instance, order))

    def sublimation(self, multipliers: np.ndarray, arc_limit: int) -> Iterator[None]:
        """Prove more by ruling out repeated jobs, from `multipliers` in an exact layout's order."""
        run, instance, nothing = self.run, self.run.instance, np.zeros(self.run.instance.size, bool)
        layout = lay_out(
            instance, self._family, instance.horizon, self.params.most_sublimation_states, nothing
        )
        if layout is None or not layout.exact or run.over:
            return

        def found(order: list[int]) -> None:
            run.offer(timed(instance, layout.in_instance[order].tolist()))

        scales = self._scales(layout)
        padded = replace(layout, beyond=np.append(layout.beyond, 0))
        scales = scales._replace(job=np.append(scales.job, scales.job.mean()))
        sublimation = _OnFamilies(run, padded, scales, np.append(multipliers, 0), arc_limit, found)
        sublimation.relaxation, sublimation.jobs = Relaxation(layout, scales.step), instance.size
        yield from sublimation.steps()

    def _scales(self, layout: Layout) -> Scales:
        """A setup's cost and time, at what time is worth there, for each job that it serves."""
        instance, order, (ends, duals) = self.run.instance, self._order, self._timing
        time, cost = (
            each[order[:-1], order[1:]].mean() for each in (instance.setup_time, instance.setup_cost)
        )
        worth = np.maximum(cost + time * (smoothed(duals, 8) + 0.1 * instance.arrays.late_weight.mean()), 0.5)
        by_job = np.where(layout.in_instance >= 0, worth[np.argsort(order)][layout.in_instance], worth.min())
        return Scales(by_job, np.interp(np.arange(layout.steps) * layout.unit, ends, worth))

    def _ranks(self, layout: Layout) -> np.ndarray:
        """A job that is never early is worth what time is when it is due."""
        data, ends = self.run.instance.arrays, self._timing.ends
        times = np.maximum(ends[np.argsort(self._order)], data.due * (data.early_weight == 0))
        return np.searchsorted(ends, times[layout.in_instance])
