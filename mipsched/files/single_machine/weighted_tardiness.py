"""The OR-Library's weighted tardiness files: 125 instances with no header, picked as `wt40.txt#3`."""

import re

from ...single_machine.instance import Job, SingleMachine
from ..numbers import Numbers, are_integers
from ..source import Format, Source

_INSTANCES_IN_A_FILE = 125


def _resembles(source: Source) -> int:
    first = source.words(0)
    return int(len(first) > 3 and are_integers(first))


def _jobs_in_each(source: Source, total: int) -> int:
    # The name states the size. A renamed file shows it by its length alone.
    if named := re.match(r"wt([1-9][0-9]*)", source.path.name.lower()):
        return int(named[1])
    if total == 0 or total % (3 * _INSTANCES_IN_A_FILE):
        raise source.error(
            f"its {total} numbers do not make {_INSTANCES_IN_A_FILE} instances. If it is not cut short, "
            "put the number of jobs in its name, as in wt40.txt"
        )
    return total // (3 * _INSTANCES_IN_A_FILE)


def _read(source: Source) -> SingleMachine:
    numbers = Numbers(source)
    n = _jobs_in_each(source, numbers.left)
    instances: list[list[Job]] = []
    while numbers.left:
        which = f"of instance {len(instances) + 1}"
        lengths = numbers.integers(n, f"the processing times {which}")
        weights = numbers.integers(n, f"the weights {which}")
        dues = numbers.integers(n, f"the due dates {which}", signed=True)
        instances.append([Job(j + 1, lengths[j], due=dues[j], tardiness_weight=weights[j]) for j in range(n)])
    picked = source.selector or ("1" if len(instances) == 1 else "")
    if not re.fullmatch("[0-9]{1,9}", picked) or not 1 <= int(picked) <= len(instances):
        raise source.error(
            f"the file holds {len(instances)} instances. Pick one from 1 to {len(instances)}, "
            f"as in {source.path.name}#1"
        )
    return SingleMachine(instances[int(picked) - 1], name=source.name)


FORMAT = Format("orlib_wt", _resembles, _read, holds_many=True)
