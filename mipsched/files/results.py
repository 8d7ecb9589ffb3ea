"""Result files."""

from ..core.atomic import PathLike, write_text
from ..core.result import Result
from .json_files import dump_json, load_json
from .source import Source


def read_result(path: PathLike) -> Result:
    """Read a result that `solve --out` or `--json` wrote."""
    return Result.from_json(load_json(Source.open(path)), str(path))


def write_result(result: Result, path: PathLike) -> None:
    write_text(path, dump_json(result.to_json()))
