"""Which of our own methods and bounds hold for a variant."""

import copy
from dataclasses import replace
from typing import Any

from ..core.errors import Refusal
from ..core.ledger import Ledger
from ..core.method import Method
from ..core.run import Run
from ..mip.formulation import built_in_name


def for_variant(variant: Any, name: str, method: Method, is_bound: bool) -> Method:
    """Further rules only raise the optimum, so our bounds survive them. Another objective leaves nothing."""
    is_users = method.file is not None and built_in_name(method.file) is None
    if is_users or not (variant.has("broken") or variant.has("cost")):
        return method
    if is_bound and not variant.has("cost"):
        return replace(method, work=lambda run, options: _without_the_rules(run, method, options))

    def refuse(instance: Any, options: Any) -> None:
        what = "objective" if variant.has("cost") else "rules"
        raise Refusal(
            f"{name} does not hold for the variant {variant.label}, whose {what} it does not know. "
            f"Use a formulation of your own{'' if is_bound else ', or the method ' + variant.heuristic}"
        )

    return replace(method, admit=refuse)


def _without_the_rules(run: Run[Any], bound: Method, options: Any) -> None:
    class Forwarding(Ledger):
        def prove(self, value: int, level: int) -> None:
            super().prove(value, level)
            if not level and not self.withdrawn:
                run.prove(value)

    plain, budget = copy.copy(run.instance), run.budget.part()
    del vars(plain)["variant"]
    ledger = Forwarding(plain, budget)
    ledger.notes, ledger.stats = run.ledger.notes, run.ledger.stats
    ledger.dependents.append(run.ledger)
    part = replace(run, instance=plain, ledger=ledger, budget=budget)
    if run.incumbent:
        part.offer(run.incumbent)
    if not part.over:
        bound.work(part, options)
    if ledger.infeasible:
        run.prove_infeasible()
