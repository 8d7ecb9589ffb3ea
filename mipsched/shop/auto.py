"""The method `auto`: a search for schedules beside a search for the proof. The choice of each is ours."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..core.budget import Budget
from ..core.portfolio import in_parallel, portfolio_method
from ..core.run import Run
from . import bounds
from .disjunctive.method import DisjunctiveSearch
from .disjunctive.neighbourhoods import Neighbourhoods
from .disjunctive.solver import DisjunctiveOptions
from .instance import Shop
from .plan import incumbent, offer, values_of
from .search import discrepancy
from .search.annealing import anneal
from .search.greedy import construct
from .search.insertion import Insertion
from .search.parallel import MOST_TABULATED, Balancing, is_parallel, solve_by_subsets
from .search.relinking import Relinking
from .structure import (
    ALTERNATIVES,
    MAX_LAGS,
    SETUPS,
    any_order_fits,
    broken_triangle,
    features,
    pair_count,
)

Worker = Callable[[Budget], object]
"""Works until a budget ends. Another call goes on from there."""


@dataclass(frozen=True)
class ShopParams:
    """Which solver gets a shop, and for how long. Pairs are of operations that may meet on a machine."""

    most_pairs_for_proofs: int = 20_000
    """Beyond this no solver moves the bound in minutes, so all threads search."""
    most_pairs_for_neighbourhoods: int = 200_000
    """The light solver has a variable a pair, and more would not propagate fast enough."""
    sizes_assigned: tuple[int, int] = (30, 600)
    """Below these, CP-SAT's proof comes sooner than the assignment bound; above, that takes too long."""
    first_criterion_share: float = 0.7
    """It outranks the second, which starts again whenever the first improves."""
    first_turn_seconds: float = 0.05
    """On one thread. Turns then triple, so easy shops end at once and hard ones rarely switch."""
    most_operations_enumerated: int = 16
    """So few are often enumerated in less time than a solver takes to load."""
    enumeration_seconds: float = 0.03
    light_proof_seconds: float = 1.0
    """Where CP-SAT is the stronger, the light solver still proves easy shops before that has presolved."""
    light_step_seconds: float = 0.01
    """For each step of the dichotomy, which only has to narrow the range."""
    first_restart_seconds: float = 0.3
    """CP-SAT takes no new incumbent while it runs. It restarts for one after this long, then ever later."""
    share_without_lp: float = 0.85
    """With alternatives an LP slows the proof, but gives the better bound if there is to be none."""
    seconds_a_pair: float = 0.002
    """Of annealing before CP-SAT gets a lone thread."""
    first_moves: int = 10_000
    """Of a cooling. Each next one has twice as many."""
    longest_cooling: float = 60.0
    """Seconds. From there, restarts gain more."""


PARAMS = ShopParams()


def work(run: Run[Shop], _: object) -> None:
    """Search and prove, one criterion after the other, until the run is over."""
    shop = run.instance
    construct(run)
    for level, criterion in enumerate(shop.criteria):
        run.prove(bounds.quick_bound(shop, criterion), level)
    if len(shop.criteria) == 1:
        _first_criterion(run)
        return
    for share in (PARAMS.first_criterion_share, 1):
        if run.bound != run.objective and not run.over:
            _first_criterion_alone(run, run.budget.part(run.budget.remaining * share))
        if run.incumbent and not run.over:
            _with_setups_counted(run, 1)


def _first_criterion_alone(run: Run[Shop], budget: Budget) -> None:
    shop = replace(run.instance, objective=run.instance.criteria[0])
    alone = run.sub_run(shop, budget, run.offer)
    alone.ledger.stop_at_gap(run.ledger.gap_goal)
    alone.prove(run.bound or 0)
    if run.incumbent:
        alone.offer(run.incumbent)
    _first_criterion(alone)
    run.prove_from(alone)
    if alone.ledger.infeasible:
        run.prove_infeasible()


def _first_criterion(run: Run[Shop]) -> None:
    shop = run.instance
    if run.over:
        return
    if shop.objective == "setups":
        if len(shop.operations) in range(*PARAMS.sizes_assigned):
            run.prove(bounds.assignment(shop, "setups"))
        _with_setups_counted(run, 0)
    elif is_parallel(shop) and len(shop.operations) <= MOST_TABULATED:
        solve_by_subsets(run)
    else:
        if {ALTERNATIVES, SETUPS} <= features(shop) and len(shop.operations) in range(*PARAMS.sizes_assigned):
            run.prove(bounds.assignment(shop, "makespan"))
        _makespan(run)


def _with_setups_counted(run: Run[Shop], level: int) -> None:
    from .cp import solve_level
    from .windows import WindowOptions, WindowSearch

    if run.incumbent is None:
        solve_level(run, level, stop_when=lambda: run.incumbent is not None)
    shop, part = run.instance, run.part()
    windows = WindowSearch(part, level, WindowOptions(window_time=1))

    def improve(budget: Budget, stream: int) -> None:
        if any_order_fits(shop):
            _anneal(replace(run, budget=budget), level, stream, lambda: windows.done)
        elif stream == 0:
            windows.improve(whole_at_last=False)

    def prove() -> None:
        solve_level(part.part(threads=run.threads - 1), level)
        part.budget.stop()

    if windows.done:
        return
    if pair_count(shop) > PARAMS.most_pairs_for_proofs:
        in_parallel(part.budget, *(partial(improve, part.budget, stream) for stream in range(run.threads)))
    elif run.threads > 1:
        in_parallel(part.budget, prove, partial(improve, part.budget, 0))
    else:
        if any_order_fits(shop):
            improve(
                part.budget.part(min(part.budget.remaining / 2, pair_count(shop) * PARAMS.seconds_a_pair)), 0
            )
        windows.improve()


def _anneal(run: Run[Shop], level: int, stream: int, done: Callable[[], bool]) -> None:
    """Cool down from the incumbent again and again, for longer each time while the budget allows."""
    shop, moves, rounds = run.instance, PARAMS.first_moves, 0
    while not (run.over or done()) and (plan := incumbent(run)):
        cap = values_of(shop, plan)[shop.criteria[0]] if level else None
        began, rounds = run.budget.elapsed, rounds + 1
        seed = (run.seed * 1024 + stream) * 2**20 + rounds
        if better := anneal(shop, plan, shop.criteria[level], cap, moves, seed, run.budget):
            offer(run, better)
        moves *= (
            2 if 5 * (run.budget.elapsed - began) < min(run.budget.remaining, PARAMS.longest_cooling) else 1
        )


def _makespan(run: Run[Shop]) -> None:
    shop = run.instance
    if len(shop.operations) <= PARAMS.most_operations_enumerated and MAX_LAGS not in features(shop):
        discrepancy.search(run.part(PARAMS.enumeration_seconds), at_once=True)
        if run.over:
            return
    provable = pair_count(shop) <= PARAMS.most_pairs_for_proofs or run.incumbent is None
    if not provable:
        streams = range(run.threads)
        in_parallel(run.budget, *(partial(_improver(run, stream), run.budget) for stream in streams))
    elif run.threads == 1:
        in_turn, seconds = (_improver(run, 0), _prover(run)), PARAMS.first_turn_seconds
        while not run.over:
            for worker in in_turn:
                worker(
                    run.budget.part(min(seconds, max(run.budget.remaining / 2, PARAMS.first_turn_seconds)))
                )
            seconds *= 3
    else:
        improvers = run.threads // 2 if not _is_light(shop) else run.threads - 1
        workers = (
            _prover(run.part(threads=run.threads - improvers)),
            *map(partial(_improver, run), range(improvers)),
        )
        in_parallel(run.budget, *(partial(worker, run.budget) for worker in workers))


def _fits_disjunctive(shop: Shop) -> bool:
    small = pair_count(shop) <= PARAMS.most_pairs_for_neighbourhoods
    return small and ALTERNATIVES not in features(shop) and not broken_triangle(shop)


def _is_light(shop: Shop) -> bool:
    """Whether the light solver proves more than CP-SAT, whose reasoning setups and lags weaken."""
    return _fits_disjunctive(shop) and bool(features(shop) & {SETUPS, MAX_LAGS})


def _prover(run: Run[Shop]) -> Worker:
    shop = run.instance
    options = DisjunctiveOptions(heuristic="tdom/bweight", k=10)
    search = DisjunctiveSearch(run, options, stream=run.threads + 1024) if _fits_disjunctive(shop) else None
    light_time = PARAMS.light_proof_seconds

    def prove(budget: Budget) -> None:
        nonlocal light_time
        if search and (_is_light(shop) or light_time > 0):
            part = budget if _is_light(shop) else budget.part(light_time)
            if not search.restarts:
                search.dichotomy(part, PARAMS.light_step_seconds)
            search.branch_and_bound(part)
            light_time -= part.elapsed
        if not budget.expired:
            _prove_by_cp(replace(run, budget=budget))

    return prove


def _prove_by_cp(run: Run[Shop]) -> None:
    """Run CP-SAT, and start it again, ever more reluctantly, when others have found a better schedule."""
    from .cp import solve_level

    def outdated(known: int | None, wait: Budget) -> bool:
        return wait.expired and run.objective != known

    patience = PARAMS.first_restart_seconds
    search = (
        run.part(run.budget.remaining * PARAMS.share_without_lp)
        if ALTERNATIVES in features(run.instance)
        else run
    )
    while not search.over:
        solve_level(search, 0, stop_when=partial(outdated, run.objective, run.budget.part(patience)))
        patience *= 3
    if not run.over:
        solve_level(run, 0, parameters={"linearization_level": 1})


def _improver(run: Run[Shop], stream: int) -> Worker:
    shop = run.instance
    if is_parallel(shop):
        return Balancing(run, stream).improve
    if any_order_fits(shop):
        return Relinking(run, stream).improve
    insertion = Insertion(shop, run.seed, stream)
    neighbourhoods = Neighbourhoods(run, stream) if _fits_disjunctive(shop) else None
    moves, rounds = 100 * shop.size, 0

    def improve(budget: Budget) -> None:
        """Take turns: anneal the order of jobs, then improve that schedule or the best one freely."""
        nonlocal moves, rounds
        while not budget.expired:
            turn = budget.part(max(budget.remaining / 4, PARAMS.first_turn_seconds))
            insertion.anneal(moves, turn)
            spent, rounds = turn.elapsed, rounds + 1
            moves *= 2 if 30 * spent < run.budget.remaining else 1
            if annealed := insertion.plan():
                offer(run, annealed)
            if plan := (annealed if rounds % 2 else None) or incumbent(run):
                turn = budget.part(2 * spent + PARAMS.first_turn_seconds)
                if neighbourhoods:
                    neighbourhoods.improve(plan, turn)
                else:
                    _by_windows(replace(run, budget=turn, seed=run.seed + rounds))

    return improve


def _by_windows(run: Run[Shop]) -> None:
    from .windows import WindowOptions, WindowSearch

    WindowSearch(run, 0, WindowOptions(window_size=20, window_time=0.5)).improve(whole_at_last=False)


METHOD = portfolio_method(
    "Local search beside the light solver or CP-SAT, chosen by the shop's features", work
)
