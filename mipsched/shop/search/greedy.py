"""A first schedule, in moments."""

from ...core.problem import Method
from ...core.run import Run
from ..instance import Shop
from ..plan import offer
from ..structure import MAX_LAGS, SETUPS, features
from .discrepancy import dispatch
from .insertion import Insertion

_SETUP_WEIGHTS = (0, 1, 3, 10)
_SETUPS_ABOVE_ALL = 10_000
_MOVES_A_JOB = 10
_MOST_OPERATIONS_PLACED = 1_000_000


def construct(run: Run[Shop], _: object = None) -> None:
    """Offer greedy schedules. Deadlines, or greatest lags between jobs, may defeat all of them."""
    shop = run.instance
    if MAX_LAGS in features(shop):
        insertion = Insertion(shop, run.seed)
        if plan := insertion.plan():
            offer(run, plan)
        moves = min(_MOVES_A_JOB * shop.size, _MOST_OPERATIONS_PLACED // len(shop.operations))
        insertion.anneal(moves, run.budget.part(run.budget.remaining / 10))
        if plan := insertion.plan():
            offer(run, plan)
        return
    weights = _SETUP_WEIGHTS if SETUPS in features(shop) else (0,)
    for weight in (_SETUPS_ABOVE_ALL, *weights) if shop.criteria[0] == "setups" else weights:
        if plan := dispatch(shop, weight, run.budget):
            offer(run, plan)


METHOD = Method("Dispatching, or the insertion of whole jobs where lags are limited", construct)
