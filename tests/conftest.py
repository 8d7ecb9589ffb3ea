import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

# Hundreds of tests start a Python, which would otherwise compile the whole package's bytecode each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    # Shrinking a failure means solving hundreds of times more, and most instances here are a mere seed.
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark sets. Tests that need it skip without it."""
    folder = Path(os.environ.get("MIPSCHED_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set MIPSCHED_DATA to the folder of public benchmark sets")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the command in a scratch folder. It must never show a traceback."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "mipsched", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(autouse=True)
def as_if_compiled(request, monkeypatch):
    """What `auto` does on first use must not make a test's path hang on the state of the cache."""
    monkeypatch.setattr(
        "mipsched.numerics.compiled.is_compiled", lambda _: "first_use" not in request.node.name
    )
