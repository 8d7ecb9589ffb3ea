"""Simulated annealing in rounds of cooling. Broken rules are penalised, so it can pass through bad plans."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from ...core.portfolio import Steps
from ...core.run import Run
from ...numerics.annealing import Cooling
from ...numerics.random_numbers import random_state
from ..instance import Plant
from ..plan import Plan, schedule_of
from ..scales import delay_scale, setup_scale, typical_length
from ..walks import Draft, Region, Space, Walk, Weights
from .insertion import completed
from .regions import Regions, log_uniform
from .space import Sequences, SequenceSpace


@dataclass(frozen=True)
class AnnealingParams:
    """Temperatures are multiples of a setup's cost, or of `delay_share` of a job's delay if that is more."""

    delay_share: float = 0.2
    """Neighbours in a good order have similar weights, so trading them costs only part of a delay."""
    quench_from: float = 0.95
    """The rest of a round cools to 0, which costs little and leaves no small change undone."""
    first_round_moves: int = 1000
    """For each job: a plan within a few per cent, in a fraction of a second."""
    short_round_share: float = 0.15
    """Of the time left, the most that such a round takes before other work."""
    growth: float = 4.0
    """Of each round over the one before, so that the earlier ones take a third of the last one's time."""
    longest_round_moves: int = 16_000
    """For each job. Past that, many tries at each region do better than one slow round over the whole."""
    small_round_moves: int = 600
    """On a small plant, the longest round has at most so many times the square of the number of jobs."""
    region_heat: tuple[float, float] = (0.15, 3.0)
    """Times the first temperature. A little reorders batches, and only a lot changes which jobs are late."""
    region_moves: tuple[int, int] = (1000, 5000)
    """For each job of a region. One of under `region_jobs` gets fewer."""
    region_jobs: int = 40
    patience: float = 0.6
    """After so many fruitless regions in a row for each job, the search has stalled. They grow meanwhile."""
    polish: tuple[int, float] = (300, 0.03)
    """The moves for each job, and the temperature, for a plan that is good already."""
    moves_a_step: int = 100_000
    """Some hundredths of a second, which is how soon the search can be stopped."""
    least_steps: int = 30
    """So that even a short round cools smoothly."""
    least_penalty: float = 4.0
    """For a broken rule, and for each typical job's time by which it is missed. With less, breaking one is
    cheaper than a setup, and a short round never finds its way back."""
    penalty_step: float = 1.3
    """The penalty rises by this after a step spent mostly in broken plans, and else falls back."""
    repair_penalty: float = 1.0
    """Times the least penalty. While no plan keeps the rules, the temperature rises with any higher one."""
    mending_penalty: float = 250.0
    """Times the least penalty, where only broken rules are to be mended."""
    mending_moves: int = 4000
    """Between two looks at which rules are still broken."""
    offer_share: float = 0.05
    """Of the time, the most that goes into checking and reporting plans."""


def _space_of(plant: Plant, scale: float) -> Space:
    if plant.is_coupled:
        from ..coupled.space import CoupledSpace

        return CoupledSpace(plant, scale)
    return SequenceSpace(plant, scale)


class Annealer:
    """One thread's search. Rounds grow longer, and then go by regions. Each starts from the best plan."""

    params = AnnealingParams()

    def __init__(self, run: Run[Plant], start: Plan, stream: int = 0, timed_rounds: bool = True) -> None:
        """With `timed_rounds` the last round is fitted to the time left, so runs no longer repeat exactly."""
        plant, params = run.instance, self.params
        self.run, self.timed_rounds = run, timed_rounds
        self._is_settled, self._random = False, random_state(run.seed, stream)
        self._choices = np.random.default_rng([run.seed, stream])
        self._scale = max(setup_scale(plant), params.delay_share * delay_scale(plant), 1.0)
        self.space = _space_of(plant, self._scale)
        self.nearest: tuple[int, float, Draft] = 2**63, 0.0, self.space.draft_of(schedule_of(plant, start))
        """The excess, cost and draft of the plan that came closest to keeping every rule."""
        typical = math.ceil(typical_length(plant))
        longest_setup = max(int(matrix.max()) for matrix in plant.setup_time)
        self._least_penalty = params.least_penalty * self._scale / typical
        self._weights = Weights(self._least_penalty, typical, 0.5 / (plant.size * max(longest_setup, 1)))
        self._offered_at = self._offer_took = 0.0
        self._first_moves = int(params.first_round_moves * plant.size / self.space.move_time)

    def steps(self) -> Steps:
        """Search for ever."""
        budget, params, n = self.run.budget, self.params, self.run.instance.size
        moves, longest = self._first_moves, min(params.longest_round_moves, params.small_round_moves * n) * n
        heat, (first, last) = 1.0, self.space.cooling
        yield from self.mending()
        while True:
            began = budget.elapsed
            yield from self.round(self._start(), moves, Cooling(heat * first, math.sqrt(heat) * last))
            if (best := self.run.ledger.best) and best[1].objective:
                lateness = best[1].figures["tardiness_cost"] * self.run.instance.cost_scale
                heat = self.space.attune(lateness / best[1].objective)
            if moves >= longest and self.run.incumbent:
                yield from self._regions()
            growth = params.growth
            affordable = budget.remaining / max(budget.elapsed - began, 1e-3)
            if self.timed_rounds and affordable < (params.growth + 1) * growth:
                growth = max(affordable, 1.0)
            moves = int(min(moves * growth, longest))

    def _regions(self) -> Steps:
        """Anneal one region of the best plan after another, each at a heat and length of its own."""
        run, params, (first, last) = self.run, self.params, self.space.cooling
        regions, failures = Regions(run.instance, self._scale, self._choices), 0
        patience = params.patience * max(run.instance.size, params.region_jobs) + 1
        while run.incumbent:
            before, region = run.objective, regions.drawn(run.incumbent)
            heat, moves = (
                log_uniform(self._choices, *each) for each in (params.region_heat, params.region_moves)
            )
            size, draft, cooling = region.is_free.sum(), self._start(), Cooling(heat * first, last)
            moves *= size * min(size / params.region_jobs, 1) * math.sqrt(1 + failures / patience)
            moves = max(int(moves / self.space.move_time), params.least_steps)
            if region.urgency is not None:
                moves, middle = moves // 2, cooling.at(0.5)
                draft = yield from self.round(draft, moves, Cooling(cooling.first, middle), region=region)
                region, cooling = Region(region.is_free), Cooling(middle, last)
            yield from self.round(draft, moves, cooling, region=region)
            failures = failures + 1 if run.objective == before else 0
            self._is_settled = failures > patience

    def is_free(self) -> bool:
        """Say whether the search has stalled. Helping the proof then gains more."""
        return self._is_settled

    def short_round(self) -> Steps:
        """Search just long enough for a plan that other work can start from."""
        params = self.params
        yield from self.mending()
        moves = self._first_moves
        yield from self.round(self._start(), moves, self.space.cooling, params.short_round_share)

    def polish(self, sequences: Sequences) -> None:
        """Put in the jobs that these sequences lack, and offer them after a round too cold to undo them."""
        plant, (moves, temperature) = self.run.instance, self.params.polish
        whole = completed(plant, sequences, sorted(set(range(plant.size)).difference(*sequences)))
        for _ in self.round(whole, moves * plant.size, Cooling(temperature, temperature / 2)):
            if self.run.over:
                return

    def mending(self) -> Steps:
        """Without a schedule, move only jobs near broken rules, and only for a gain, while that mends any."""
        if self.run.incumbent:
            return
        params, walk = self.params, self.space.walk(self.nearest[2], self._weights)
        weights = self._weights._replace(penalty=params.mending_penalty * self._least_penalty)
        walk.account(weights)
        totals, fruitless = walk.totals[0], 0
        while totals["excess"] and fruitless < params.least_steps:
            before = totals["excess"]
            walk.sweep(weights, 0.0, params.mending_moves, True, self._random)
            fruitless = 0 if totals["excess"] < before else fruitless + 1
            yield
        self._report(walk, at_the_end=True)
        yield

    def tie_break_steps(self) -> Steps:
        """Lessen the time spent on changeovers, in a round too cold for the cost to rise."""
        plant, (first, last) = self.run.instance, self.space.cooling
        setup = np.mean([np.maximum(matrix, 0).mean() for matrix in plant.setup_time])
        if share := float(setup) * self._weights.setup_time / self._scale:
            moves = self._first_moves
            yield from self.round(self._start(), moves, Cooling(share * first, share * last))

    def round(
        self,
        draft: Draft,
        moves: int,
        cooling: Cooling,
        time_share: float = 0.98,
        region: Region | None = None,
    ) -> Generator[None, None, Draft]:
        """Cool from a draft, within so many moves and a share of the time left. Offer and return the best."""
        params, budget = self.params, self.run.budget
        walk = self.space.walk(draft, self._weights, region)
        at_once = min(int(params.moves_a_step / self.space.move_time), moves // params.least_steps + 1)
        began, done, progress = budget.elapsed, 0, 0.0
        allowance = time_share * budget.remaining - 2 * self._offer_took if self.timed_rounds else math.inf
        while progress < 1:
            walk.account(self._weights)
            temperature = (
                self._scale * cooling.at(progress) * min(1.0, (1 - progress) / (1 - params.quench_from))
            )
            if walk.totals["best_excess"]:
                # Until a plan keeps every rule, the penalty is what is annealed, and it must not freeze.
                temperature *= max(1.0, self._weights.penalty / self._least_penalty / params.repair_penalty)
            broken = walk.sweep(self._weights, temperature, at_once, False, self._random)
            step = params.penalty_step if 2 * broken > at_once else params.penalty_step**-0.25
            penalty = np.clip(self._weights.penalty * step / self._least_penalty, 1, params.mending_penalty)
            self._weights = self._weights._replace(penalty=float(penalty) * self._least_penalty)
            done += at_once
            progress = max(done / moves, (budget.elapsed - began) / max(allowance, 1e-3))
            is_due = params.offer_share * (budget.elapsed - self._offered_at) > self._offer_took
            if progress >= 1 or is_due or budget.expired or not self.timed_rounds:
                self._report(walk, progress >= 1 and not region)
            yield
        return walk.best()

    def _start(self) -> Draft:
        incumbent = self.run.incumbent
        return self.space.draft_of(incumbent) if incumbent else self.nearest[2]

    def _report(self, walk: Walk, at_the_end: bool) -> None:
        run, (excess, cost) = self.run, walk.totals[["best_excess", "best_cost"]][0].tolist()
        if (excess, cost) < self.nearest[:2]:
            self.nearest = excess, cost, walk.best()
        if not excess and (run.objective is None or cost < run.objective + at_the_end * self._scale):
            began, schedule = run.budget.elapsed, self.space.schedule_of(walk.best())
            run.offer(schedule)
            if (
                at_the_end
                and (finished := self.space.finished(schedule, run.budget.remaining)) is not schedule
            ):
                run.offer(finished)
            self._offered_at = run.budget.elapsed
            self._offer_took = self._offered_at - began
