"""Runs mipsched from a checkout, with nothing but Python 3.11 or later.

    python3 run.py COMMAND ...   any mipsched command
    python3 run.py test ...      the quick tests; further arguments go to pytest
    python3 run.py test --all    the long sweeps too, then the kernels' tests with bounds checking
    python3 run.py lint          ruff, mypy and the import rules
    python3 run.py docs          runs the notebooks, and builds the manual into build/site

The first call installs the project into .venv beside this file.
"""

import os
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install(extra: str) -> None:
    """Install unless that was done since pyproject.toml last changed."""
    stamp, wanted = ENVIRONMENT / f"installed-{extra or 'base'}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True)
    pip = [SCRIPTS / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Numba's newest release has no wheel for an Intel Mac, and pip would try to build it.
    call([*pip, "--prefer-binary", "--editable", f".[{extra}]" if extra else "."], stdout=sys.stderr)
    stamp.write_bytes(wanted)


def call(command: list[str | Path], stdout: object = None) -> None:
    if status := subprocess.call(command, cwd=ROOT, stdout=stdout):
        sys.exit(status)


def test(arguments: list[str]) -> None:
    pytest = [SCRIPTS / "python", "-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal"]
    if "--all" not in arguments:
        call([*pytest, "-m", "not slow", *arguments])
        return
    others = [argument for argument in arguments if argument != "--all"]
    call([*pytest, *others])
    if not others:
        # A kernel that reads past an array's end otherwise goes unnoticed, or corrupts a bound.
        os.environ["NUMBA_BOUNDSCHECK"] = "1"
        call([*pytest, "-m", "kernels"])


def docs() -> None:
    # MkDocs looks there for ruff, which lays out the signatures.
    os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"
    os.environ["NO_MKDOCS_2_WARNING"] = "1"  # the theme's notice of its successor
    call([SCRIPTS / "python", "manual/notebooks.py"])
    call([SCRIPTS / "python", "-m", "mkdocs", "build"])
    print(f"Open {(ROOT / 'build' / 'site' / 'index.html').as_uri()}")


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must say so on the versions that it rules out
        sys.exit("mipsched needs Python 3.11 or later")
    if sysconfig.get_platform() in ("win-arm64", "win32"):
        sys.exit("On Windows, mipsched needs a Python for x64, also on ARM: OR-Tools is built for no other")
    task = arguments[0] if arguments else ""
    install({"test": "dev", "lint": "dev", "board": "board", "docs": "docs"}.get(task, ""))
    if task == "test":
        test(arguments[1:])
    elif task == "lint":
        for tool, *flags in (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]):
            call([SCRIPTS / tool, *flags])
    elif task == "docs":
        docs()
    elif os.name == "nt":
        # Ctrl-C reaches the command too. Taken here, it would kill that before it has saved its plan.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([SCRIPTS / "mipsched", *arguments]))
    else:
        # Becoming the command lets it take Ctrl-C and SIGTERM itself.
        os.execv(SCRIPTS / "mipsched", ["mipsched", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
