import pytest

import mipsched


@pytest.fixture
def read(tmp_path):
    """Read orders, and changeovers if given, from CSV texts."""

    def from_texts(orders, setups=None, **settings):
        for name, text in (("orders.csv", orders), ("setups.csv", setups or "")):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return mipsched.read(tmp_path / "orders.csv", setups=setups and tmp_path / "setups.csv", **settings)

    return from_texts
