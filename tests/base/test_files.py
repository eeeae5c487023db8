import csv
from pathlib import Path

import pytest

import meanwise as mw
from meanwise.base.files import write_csv, write_whole


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "out.txt"
    target.write_text("old")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(mw.InputError, match="No space"):
        write_whole(target, "new")
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


def test_text_cannot_run_as_a_formula_and_numbers_stay_numbers(tmp_path):
    write_csv(
        tmp_path / "out.csv",
        ["=a"],
        [["=1+1", "+x", "-x", "@x", "\t=x", "a\r=b", -1.5, float("nan")]],
    )
    with (tmp_path / "out.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=a"],
            ["'=1+1", "'+x", "'-x", "'@x", "'\t=x", "a\r=b", "-1.5", ""],
        ]
