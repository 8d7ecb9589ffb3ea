import pytest

import mipsched

PIGMENTS = "5\n2\n0 1 0 0 1\n0 0 1 0 0\n\n3\n0 20\n7 0\n\n999\n"


def read(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return mipsched.read(tmp_path / name)


def test_parallel_machines_come_from_the_name(tmp_path):
    plant = read(tmp_path, "wt3-2m-1.txt", "3\n4 5 6\n1 2 3\n4 5 0\n")
    assert [line.id for line in plant.lines] == ["M1", "M2"]
    assert mipsched.solve(plant, "cp").objective == 18 + 5
    with pytest.raises(mipsched.InputError, match="name must give the number of machines"):
        read(tmp_path, "renamed.txt", "3\n4 5 6\n1 2 3\n4 5 0\n")


def test_pigments_keep_their_deadlines_and_ignore_the_known_value(tmp_path):
    result = mipsched.solve(read(tmp_path, "tiny.txt", PIGMENTS), "cp")
    assert (result.objective, [row["job"] for row in result.schedule]) == (7 + 2 * 3, [3, 1, 2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 0 1 0 0", "0 0 1 0", "line 4: the demand for item 2: expected 5 numbers"),
        ("0 20", "0 20 1", "line 7: the changeover costs from item 1: expected 2"),
        ("0 0 1 0 0", "0 0 2 0 0", "must be 0 or 1"),
        ("7 0\n\n999\n", "", "the file ends before"),
    ],
)
def test_damaged_pigments_are_refused(tmp_path, old, new, message):
    with pytest.raises(mipsched.InputError, match=message):
        read(tmp_path, "tiny.psp", PIGMENTS.replace(old, new))


@pytest.mark.parametrize(("folder", "pattern"), [("parallel_wt", "wt*"), ("pigment_psp", "*.psp")])
def test_the_public_sets_are_recognised(data, folder, pattern):
    assert {mipsched.read(path).problem for path in (data / folder).glob(pattern)} == {"lines"}


def test_a_just_in_time_shop_is_a_plant_with_links(tmp_path):
    (tmp_path / "shop.txt").write_text("2 2\n0 3 3 0.5 1.0  1 2 5 0.25 0.75\n1 4 4 0.1 0.2  0 1 9 0.3 0.4\n")
    plant = mipsched.read(tmp_path / "shop.txt")
    assert [len(job.after) for job in plant.jobs] == [0, 1, 0, 1]
    assert mipsched.solve(plant, "cp", threads=1).objective == 0.75
