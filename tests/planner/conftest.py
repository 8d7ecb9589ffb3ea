import pytest

import mipsched
from tests.planner.helpers import MONDAY


def reader_in(tmp_path):
    """Return a function that reads orders, and any other tables, from CSV texts."""

    def from_texts(orders, setups=None, **settings):
        (tmp_path / "orders.csv").write_bytes(orders if isinstance(orders, bytes) else orders.encode())
        settings["setups"] = setups
        for name in ("setups", "lines", "rates", "shifts", "downtime"):
            if text := settings.get(name):
                settings[name] = tmp_path / f"{name}.csv"
                settings[name].write_bytes(text if isinstance(text, bytes) else text.encode())
        return mipsched.read(tmp_path / "orders.csv", **settings)

    return from_texts


@pytest.fixture
def read(tmp_path):
    return reader_in(tmp_path)


@pytest.fixture
def dated(read):
    """As `read`, with time 0 at six on a Monday."""
    return lambda *texts, **settings: read(*texts, **{"start": MONDAY, **settings})
