import csv
import shutil
import subprocess

import pandas as pd
import pytest

from mipsched import study
from tests.browser import Page, rendered
from tests.lab.study.helpers import run, stored

AWKWARD = ["</script><script>console.error(1)</script>", "=1+1", "a_b&c", "'=2", "$x^$ 100%", "007"]


def folder_of(tmp_path, methods):
    runs = [
        run(
            instance,
            method,
            100 + k * size,
            100 if k == 0 else 90,
            1 + k / 4,
            stats={"root_bound": 80, "root_time": 1},
        )
        for instance, size in (("<i>x", 1), ("NA", 2))
        for k, method in enumerate(methods)
    ]
    results = stored(tmp_path, runs, {"NA": 2})
    study.report(tmp_path)
    return results


@pytest.fixture(scope="module")
def twenty(tmp_path_factory):
    return folder_of(tmp_path_factory.mktemp("report"), AWKWARD + [f"method {k}" for k in range(14)])


@pytest.mark.slow
def test_twenty_methods_in_a_browser(twenty):
    page = rendered(twenty.folder / "report.html")
    assert {*AWKWARD, "<i>x", "<b>j", "method 13"} <= set(page.texts)
    assert page.count("script") == 2 and page.count("b") == 0
    assert page.count("svg", **{"class": "gantt"}) == page.count("svg", **{"class": "convergence"}) == 1
    addresses = [value for _, own in page.elements for name, value in own.items() if name in ("src", "href")]
    assert len(addresses) > 5 and all(address.startswith("data:") for address in addresses)


@pytest.mark.slow
def test_two_methods_in_a_browser(tmp_path):
    folder_of(tmp_path, ["good", "bad"])
    texts = rendered(tmp_path / "report.html").texts
    assert texts[texts.index("Verdict") + 1].startswith("good does best") and "1 to 4 of 4" in texts


@pytest.mark.slow
def test_names_stay_text_in_csv(twenty):
    with (twenty.folder / "runs.csv").open(newline="") as stream:
        assert [row["method"] for row in csv.DictReader(stream)][1:4] == ["'=1+1", "a_b&c", "''=2"]
    pd.testing.assert_frame_equal(study.read_runs(twenty.folder / "runs.csv"), twenty.runs)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles_and_fits_its_pages(twenty):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=twenty.folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]


@pytest.mark.slow
def test_names_stay_text_in_latex(twenty):
    text = (twenty.folder / "tables" / "summary.tex").read_text()
    assert r"a\_b\&c & 2 &" in text and r"\$x\textasciicircum{}\$ 100\% &" in text and "<" not in text
    assert (twenty.folder / "figures" / "error.pdf").read_bytes().startswith(b"%PDF")


def test_a_contradiction_comes_before_the_verdict(tmp_path):
    stored(tmp_path, [run("p", "A", 100, 100), run("p", "B", 105, 105)])
    texts = Page(study.report(tmp_path).read_text()).texts
    assert texts.index("These results contradict each other") < texts.index("Verdict")
    assert not any("passed" in text for text in texts)


@pytest.mark.parametrize(
    "done", [[], [run("p", "A", None, outcome="crashed")], [run("p", "A", 0, 0), run("q", "B", 3)]]
)
def test_an_unfinished_study(tmp_path, done):
    stored(tmp_path, [*done, ("r", "B", 0, None)])
    assert f"unfinished: {len(done)} of {len(done) + 1} runs" in study.report(tmp_path).read_text()
