"""The bounds of a coupled plant in turn, in steps that other work can come between."""

from ....core.chores import Chores
from ....core.portfolio import Steps
from ....core.run import Run
from ...coupled.windows import heads_of, least_costs_after
from ...cp import MOST_JOBS_UNAIDED, improve
from ...instance import Plant


class CoupledProof:
    """Bounds a run that has a schedule."""

    def __init__(self, run: Run[Plant], timed: bool, chores: Chores) -> None:
        self.run = run

    def steps(self) -> Steps:
        run = self.run
        run.prove(sum(least_costs_after(run.instance, heads_of(run.instance))))
        yield
        if run.instance.size <= MOST_JOBS_UNAIDED:
            improve(run.part(threads=1))
