import pytest

import mipsched
from mipsched.study import read_runs


@pytest.fixture(autouse=True)
def instance(tmp_path):
    mipsched.write(mipsched.generate("thesis", 4), tmp_path / "a.json")


@pytest.mark.slow
def test_compare_gives_each_option_to_the_methods_that_have_it(cli, tmp_path):
    arguments = "compare", "a.json", "--method", "base", "--method", "boctor", "--set", "iterations=3"
    printed = cli(*arguments, "--time-limit", 600, "--seed", 7, "--out", "out").stdout
    runs = read_runs(tmp_path / "out" / "runs.csv")
    assert list(runs.method) == ["base", "boctor"] and set(runs.seed) == {7} and runs.status[0] == "optimal"
    assert "root bound" in printed and f"{runs.objective[0]:.0f}" in printed
    (tmp_path / "out" / "report.html").unlink()
    cli("report", "out")
    assert (tmp_path / "out" / "report.html").exists()


def test_compare_takes_the_formulations_by_default(tmp_path):
    from mipsched.lab.study.comparison import comparison

    plan = comparison([{"path": str(tmp_path / "a.json")}], [], {}, None, {})
    assert {"base", "aaa", "mtz-am", "simplified", "time-indexed"} <= {each.label for each in plan.contenders}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "a.json", "b.json"], "error: b.json: cannot read it"),
        (["compare", "a.json", "--method", "boctor", "--set", "idel=true"], "Did you mean 'idle'"),
        (["report", "."], "not a study's folder"),
    ],
)
def test_bad_input_comes_before_any_run(cli, tmp_path, arguments, message):
    assert message in cli(*arguments, status=2).stderr
    assert not (tmp_path / "results").exists()
