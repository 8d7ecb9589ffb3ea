import json

import pytest

from mipsched import InputError, tsp
from mipsched.files.tsplib import read_tsplib

HEAD = """TYPE: TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: {}
EDGE_WEIGHT_SECTION
{}
EOF
"""
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 1\n0 3 2 3 0",
    "UPPER_ROW": "1 2 3",
    "LOWER_DIAG_ROW": "0 1 0 2 3 0",
    "LOWER_DIAG_COL": "0 1 2 0 3 0",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    (tmp_path / "a.tsp").write_text(HEAD.format(layout, LAYOUTS[layout]))
    assert read_tsplib(tmp_path / "a.tsp").tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD.format("UPPER_ROW", "1 2"), "line 6: the file ends before the weights"),
        (HEAD.format("UPPER_ROW", "1 x 3"), "line 6: .*found 'x'"),
        (HEAD.format("UPPER_ROW", "1 2 3 4"), "line 6: unexpected '4'"),
        (HEAD.format("UPER_ROW", "1 2 3"), "line 4: .*Did you mean 'UPPER_ROW'"),
        ("1 2 3", "needs DIMENSION"),
        (
            "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n1 2 2",
            "line 5: node 1 is repeated",
        ),
    ],
)
def test_faults_are_placed(text, cause, tmp_path):
    (tmp_path / "a.tsp").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_tsplib(tmp_path / "a.tsp")


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("burma14.tsp", 3323), ("att48.tsp", 10628), ("berlin52.tsp", 7542), ("ftv33.atsp", 1286)],
)
def test_public_optima(name, optimum, data):
    found = tsp.solve(read_tsplib(data / "tsplib" / name))
    assert found.bound == found.length == optimum


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    (tmp_path / "a.tsp").write_text(HEAD.format("FULL_MATRIX", "0 9 1 1 0 9 9 1 0"))
    printed = json.loads(cli("tsp", "a.tsp", "--json").stdout)
    assert printed == {"assignment": 3, "lp": 3, "bound": 3, "length": 3, "tour": [1, 3, 2]}
    assert "missing.tsp" in cli("tsp", "missing.tsp", status=2).stderr


def test_a_list_of_edges_is_refused_and_not_ignored(tmp_path):
    points = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n"
    (path := tmp_path / "few.tsp").write_text(points + "EDGE_DATA_SECTION\n1 2\n-1\n")
    with pytest.raises(InputError, match="line 7: EDGE_DATA_SECTION is not supported"):
        read_tsplib(path)
