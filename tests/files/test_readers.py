import json
import re
import zipfile

import pytest

import mipsched
from mipsched import InputError, Job
from mipsched.files.instances import FORMATS
from mipsched.files.json_files import instance_to_json
from tests.files.samples import SAMPLES, saved

BETWEEN = [[0, 4], [9, 0]]
NONE = [[0, 0]] * 3


@pytest.mark.parametrize(
    ("format", "jobs", "setups"),
    [
        ("json", [Job("A", 12, 1, 30, 25, 5, 2), Job("B", 7, 0, -40, -40, 0, 2)], [*BETWEEN, [0, 3]]),
        ("cicirello_wtsds", [Job(0, 12, 0, 30, 30, 0, 3), Job(1, 7, 0, 5, 5, 0, 0)], [*BETWEEN, [1, 2]]),
        ("family_setups_tardiness", [Job(1, 12, due=30), Job(2, 7, due=-5)], [*BETWEEN, [0, 0]]),
        ("rubin_gagne", [Job(1, 12, due=30), Job(2, 7, due=-5)], [*BETWEEN, [1, 2]]),
        ("et_windows_setups", [Job(1, 12, 0, 30, 25, 2, 5), Job(2, 7, 0, 5, -3, 0, 1)], [*BETWEEN, [0, 0]]),
        ("orlib_common_due_date", [Job(1, 12, 0, 9, 9, 2, 5), Job(2, 7, 0, 9, 9, 0, 1)], NONE),
        ("orlib_wt", [Job(1, 12, 0, 30, 30, 0, 3), Job(2, 7, due=5)], NONE),
    ],
)
def test_each_format_is_recognised_and_read(tmp_path, format, jobs, setups):
    instance = mipsched.read(saved(tmp_path, *SAMPLES[format]))
    assert (list(instance.jobs), instance.setup_time.tolist()) == (jobs, setups)
    mipsched.write(instance, tmp_path / "copy.json")
    assert instance_to_json(mipsched.read(tmp_path / "copy.json")) == instance_to_json(instance)


def test_every_format_has_a_sample():
    assert set(FORMATS) == {name.partition(" ")[0] for name in SAMPLES}


@pytest.mark.parametrize("format", SAMPLES)
def test_encodings_and_line_ends_change_nothing(tmp_path, format):
    name, text = SAMPLES[format]
    clean = instance_to_json(mipsched.read(saved(tmp_path, name, text)))
    for variant in (
        *(text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(text.replace("\n", ending) for ending in ("\r\n", "\r", "  \n\n")),
        f"\n{text}\x1a",
    ):
        assert instance_to_json(mipsched.read(saved(tmp_path, name, variant))) == clean


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("json", '"initial_setup_times": [0, 3]}', "", "line 6: column 1: the file ends in the middle"),
        ("json", "[[0, 4], [9, 0]]", "[[0, 4]]", "setup_times: expected a 2 x 2 matrix"),
        ("json", "[9, 0]", "[9]", "setup_times[1]: expected 2 values"),
        ("json", '"B"', '"A"', "jobs[1].id: duplicate id 'A'"),
        ("json", ": 7", ": -7", "jobs[1].processing_time: -7 is negative"),
        ("json", ": 7", ": NaN", "jobs[1].processing_time: expected a whole number, found NaN"),
        ("json", ": 7", ": 7.5", "jobs[1].processing_time: 7.5 is fractional"),
        ("json", "250", "NaN", "setup_costs[1][0]"),
        ("json", '"release"', '"relase"', "jobs[0]: unknown field 'relase'. Did you mean 'release'?"),
        ("json", '"release": 1', '"due": 1', "'due' is given twice"),
        ("json", "mipsched/1", "mipsched/2", "format"),
        ("json", ": 7", ": 10000000000000", "past the limit"),
        ("json", ": 7", ": " + "[" * 100_000, "nested too deeply"),
        ("json", ": 7", ": " + "9" * 10_000, "overflow"),
        (
            "cicirello_wtsds",
            "1\t0\t9\nEnd Problem Specification\n",
            "",
            "the file ends before setup time 4 of 4",
        ),
        ("cicirello_wtsds", "1\t0\t9", "0\t1\t9", "line 17: the setup from job 0 to job 1 is given twice"),
        ("family_setups_tardiness", "[12, 7]", "[12]", "line 4: Processing times: expected a list of 2"),
        ("family_setups_tardiness", "[1, 0]", "[2, 0]", "line 7: Families: they count from 0 to 1"),
        ("rubin_gagne", "12 7", "12 -7", "line 2: the processing times (2 of 2): -7 is negative"),
        ("rubin_gagne", "9 0\n", "9 0 1\n", "line 6: unexpected '1'"),
        ("et_windows_setups", "25 30", "35 30", "line 2: the due window of job 1"),
        ("et_windows_setups", "12", "nan", "line 2"),
        ("orlib_common_due_date", "7 0 1\n", "7 0\n", "the file ends before"),
        ("orlib_wt", "12 7 3 1 30 5\n", "", "Pick one from 1 to 1"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_names_the_file_the_place_and_the_cause(tmp_path, format, old, new, message):
    name, text = SAMPLES[format]
    with pytest.raises(InputError, match=re.escape(message)) as failure:
        mipsched.read(saved(tmp_path, name, text.replace(old, new)))
    assert name.partition("#")[0] in str(failure.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"hello", "not recognised"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (b"PK\x03\x04", "damaged"),
    ],
)
def test_files_of_other_kinds(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        mipsched.read(saved(tmp_path, "file", content))


def test_the_stated_limits(tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(513 * 2**20)
    many = json.dumps({"jobs": [{"id": k, "processing_time": 1} for k in range(10_001)]})
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2**21))
    monkeypatch.setattr("mipsched.planner.reading.spreadsheets.MAX_UNPACKED_BYTES", 2**20)
    wide = saved(tmp_path, "wide.csv", "id,duration\nA,1" + "," * 20_000)
    for path, message in (
        (tmp_path / "huge", "512 MB"),
        (saved(tmp_path, "many.json", many), "10,000"),
        (tmp_path / "bomb.xlsx", "unpacked"),
        (wide, "16,384 columns"),
    ):
        with pytest.raises(InputError, match=message):
            mipsched.read(path)


def test_a_bad_file_is_one_line_and_status_2(cli, tmp_path):
    saved(tmp_path, "a.json", SAMPLES["json"][1][:90])
    (line,) = cli("solve", "a.json", status=2).stderr.splitlines()
    assert line.startswith("error: a.json: line 2")


@pytest.mark.parametrize(
    ("folder", "pattern", "selector", "jobs"),
    [
        ("cicirello_wtsds", "*.instance", "", lambda name: 60),
        ("rubin_gagne", "PROB*", "", lambda name: int(name[4]) * 10 + (5 if name[5] == "5" else -25)),
        ("et_windows_setups", "*.dat", "", lambda name: int(name[-8:-6])),
        ("orlib_wt", "wt[0-9]*.txt", "#125", lambda name: int(name[2:-4])),
        ("orlib_common_due_date", "sch*.txt", "#10@0.8", lambda name: int(name[3:-4])),
        ("etss", "*.json", "", lambda name: int(name.split("-")[1])),
    ],
)
def test_every_public_file(data, folder, pattern, selector, jobs):
    files = sorted((data / folder).glob(pattern))
    assert files
    assert [mipsched.read(f"{file}{selector}").size for file in files] == [jobs(file.name) for file in files]
