"""What a study knows the built-in formulations by, so that a new release of them repeats no run."""

from collections.abc import Iterable
from pathlib import Path

from ...core.method import Method
from ...mip.formulation import built_in_name
from .sources import Snapshot

# The first release hashed these files' text into its runs' keys. Those hashes now stand for them for good.
_RELEASED = {
    "base": "8a145e0c76b4c6025ba75e0fbd6c64a7863a846fa54dec2ecec60cf7142fb478",
    "aaa": "cabc35ad1d4ca60bc718a0930abc0ae2c786e55ccba7d6a4a3dccd427bb0dafa",
    "mtz_am": "74ad37b1f542d5099b1cf79cb585b83e69bb1b536214921f58de03976a6f41f5",
    "simplified": "9bda0c94651edea1cf4b1b3c00990cdd198563257645dcdc30c6c0e3b6d52625",
    "time_indexed": "a0d61029bda28445d8d994996daee9a544bd0c37cd8fc2b44bb736458cba9d18",
    "tight": "cd5ef78193aa2b3cc1c72e8d729a5ba9038000a06c00b2b95ce4818433b1cb06",
    "benders": "11b6392ab811be6fd2057f59e14e38730d6299cbbd496016fe85059fa36050c6",
    "manne": "290d4af5cbd35b288552c3c3d7e9d78389fad1809872299ae9427f35068c919b",
}


def installed_identities(methods: Iterable[Method]) -> list[str]:
    """Return a fixed name for each built-in formulation, and the hash of its text for each plug-in."""
    identities = []
    for file in sorted({Path(method.file) for method in methods if method.file}):
        if name := built_in_name(str(file)):
            identities.append(_RELEASED.get(name, name))
        elif file.is_file():
            identities.append(Snapshot.of(file).digest)
    return identities
