import json
from pathlib import Path

import pytest

import mipsched
from mipsched import InputError
from mipsched.shop import EDGE, broken_triangle
from mipsched.shop.document import from_json, to_json
from mipsched.shop.generate import with_lags
from tests.shop.cases import case

WORKSHOP = Path(__file__).parents[2] / "experiments" / "shops" / "workshop.json"
NO_INSTANCES = ("LICENSE", "README", "wtbest", "wtopt")
TEXTS = {
    "jsplib": ("# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n", 6),
    "jobshop_time_lags": ("2\t2\r\n0 3 1 2\r\n1 4 0 1\r\nRES= 0 0 0\r\nTL=0 0 0 0\r\n2 5 0 0\r\n", 7),
    "brucker_thiele": ("2 2 2\n2 3 1 1 2 2 1\n2 4 2 2 1 1 2\n1 2\n0 5\n3 0\n1 2 0\n1 4 0\n", 11),
    "fattahi_fjsp_sdst": ("2 2 1.5\n1 2 1 3 2 9\n1 1 1 4\n\n6 1\n2 6\n6 1000000\n1000000 1000000\n", 8),
    "vallada_ruiz": ("2 2 1\n2\n0 3 1 9\n0 4 1 9\nSSD\nM0\n0 1\n2 0\nM1\n0 7\n7 0\n", 8),
}


@pytest.mark.parametrize("name", TEXTS)
def test_formats_are_recognised_and_read(name, tmp_path):
    text, makespan = TEXTS[name]
    (path := tmp_path / "shop").write_text(text)
    assert to_json(mipsched.read(path)) == to_json(mipsched.read(path, format=name))
    assert mipsched.solve(mipsched.read(path), "cp", threads=1).objective == makespan


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("damage", [lambda text: text.rsplit(None, 1)[0], lambda text: text + "x", None])
def test_damage_is_placed(name, damage, tmp_path):
    text = TEXTS[name][0]
    (path := tmp_path / "shop").write_text(damage(text) if damage else text.replace("4", "-4", 1))
    with pytest.raises(InputError, match=r"shop: line \d+: ") as failure:
        mipsched.read(path)
    assert "read as" not in str(failure.value) or name in str(failure.value)


def test_a_block_of_successors_can_open_a_job(tmp_path):
    (path := tmp_path / "shop").write_text(TEXTS["brucker_thiele"][0].replace("1 4 0\n", "1 2 0\n"))
    shop = mipsched.read(path)
    assert [job.open for job in shop.jobs] == [False, True] and [p[:2] for p in shop.precedences] == [(2, 1)]


@pytest.mark.slow
def test_every_public_file_goes_to_its_own_problem(data):
    picks = {"orlib_wt": "#1", "orlib_common_due_date": "#1@0.2"}
    problems = dict.fromkeys(TEXTS, "shop") | dict.fromkeys(
        ("parallel_wt", "pigment_psp", "plants", "jit_jobshop", "routings"), "lines"
    )
    seen = set()
    for path in sorted(data.glob("*/*")):
        folder = path.parent.name
        if (
            path.is_file()
            and folder not in ("tsplib", "gcg_models")
            and path.suffix not in (".md", ".csv", ".jsonl")
            and not path.name.startswith(NO_INSTANCES)
        ):
            problem = mipsched.read(f"{path}{picks.get(folder, '')}").problem
            assert problem == problems.get(folder, "single-machine"), path
            seen.add(folder)
    assert seen > set(problems)


def test_derived_lags_are_the_published_ones(data):
    for plain, factor, lagged in (("la06", 0.5, "la06_0_0,5"), ("la16", 1, "la16_0_1")):
        derived = with_lags(mipsched.read(data / "jsplib" / plain), factor)
        assert derived.links == mipsched.read(data / "jobshop_time_lags" / lagged).links


def test_json_keeps_everything():
    for shop in (case(seed)[0] for seed in range(60)):
        again = from_json(json.loads(json.dumps(to_json(shop))))
        assert (again.jobs, again.links, again.objective) == (shop.jobs, shop.links, shop.objective)
        assert all((a == b).all() for a, b in zip(again.setups, shop.setups, strict=True))


def first_operation(document):
    return document["jobs"][0]["operations"][0]


def link(before, after, **lags):
    return lambda document: document["precedences"].append({"before": before, "after": after, **lags})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: first_operation(d).update(machines={}), "job shaft operation cut has no machine"),
        (lambda d: first_operation(d).pop("machines"), "job shaft operation cut has no machine"),
        (lambda d: first_operation(d).update(machines={"sow": 1}), r"operations\[0\].*Did you mean 'saw'"),
        (lambda d: first_operation(d).update(machines={"saw": -1}), r"machines.saw: -1 is negative"),
        (lambda d: first_operation(d).update(machines={"saw": 2**50}), "could overflow"),
        (lambda d: first_operation(d).update(family="bras"), "Did you mean 'brass'"),
        (lambda d: first_operation(d).update(max_lag=3), "no fixed operation before it"),
        (lambda d: d["jobs"][1].update(id="shaft"), "job shaft is given 2 times"),
        (lambda d: d["jobs"][1].pop("family"), "family: this field is required"),
        (lambda d: d.update(setup_times=[[0]]), "setup_times: expected 2 x 2 entries"),
        (lambda d: d.update(objective="makespam"), "Did you mean 'makespan'"),
        (lambda d: d.update(no_wait=True), "job pin is open"),
        (lambda d: d.update(jobs=[], precedences=[]), "at least one job"),
        (link(["pin", "drill"], ["shaft", "cut"]), "no job pin with an operation drill"),
        (link(["collar", "turn"], ["shaft", "cut"]), "cycle: .*job shaft operation turn -> job collar"),
        (link(["pin", "cut"], ["pin", "turn"], min_lag=3, max_lag=2), "at least 3, but at most 2"),
        (link(["bush", "cut"], ["bush", "turn"], max_lag=39), "contradict each other.*operation anneal"),
    ],
)
def test_bad_shops_name_the_cause(change, cause, tmp_path):
    document = json.loads(WORKSHOP.read_text())
    change(document)
    (path := tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        mipsched.read(path)


@pytest.mark.parametrize("kind", ["job", "flow", "open", "general"])
def test_generated_shops_repeat_and_obey_the_triangle(kind):
    shop, again, other = (
        mipsched.generate("shop", 8, seed=seed, options={"kind": kind}) for seed in (1, 1, 2)
    )
    assert to_json(shop) == to_json(again) and shop.jobs != other.jobs
    assert broken_triangle(shop) is None and shop.setups[0][:EDGE].any()
    assert bool(shop.precedences) == (kind == "general")


def test_copies_share_their_machines():
    shop = mipsched.generate("shop-copies", 4, options={"copies": 3, "kind": "general"})
    assert (shop.size, len(shop.machines)) == (12, 15)
    assert all(len(operation.durations) == 3 for operation in shop.operations)
    assert all(link.before // 20 == link.after // 20 for link in shop.precedences)
