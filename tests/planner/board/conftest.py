import shutil

import pytest

from tests.planner.board.client import Client, at
from tests.planner.board.plants import JOINERY


@pytest.fixture
def client(tmp_path):
    return Client(tmp_path / "board")


@pytest.fixture(scope="session")
def _planned_folder(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("planned") / "board")
    client.open(JOINERY)
    client.post("solve", seconds=600)
    client.post("move", order="G", line="North", start=at(0, 17, 30), insist=True)  # these two tie
    client.post("move", order="H", line="South", start=at(1, 6), insist=True)
    assert client.post("unpin")["plan"]["gap"] == 0
    client.board.store.close()
    return client.folder


@pytest.fixture
def planned(_planned_folder, tmp_path):
    """The joinery on Monday at six.

    North runs A from 06:00, B from 09:00, C from 13:30, G from 17:30, and on Tuesday F from 13:00.
    South runs D from 06:00, E from 12:00, and on Tuesday H from 06:00.
    """
    return Client(shutil.copytree(_planned_folder, tmp_path / "board"))
