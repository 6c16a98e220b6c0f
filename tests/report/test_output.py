import csv
import json
import os

import pytest

from besseldist.report.output import Digits, Table, write_whole

TABLE = Table(["name", "50%_x"], [["=1+1", -2.5], [r"<i>a&b\c", Digits("-1.25")], ["x", None]])


def test_names_stay_text_in_every_format():
    assert list(csv.reader(TABLE.csv().splitlines()))[1:] == [["'=1+1", "-2.5"], [r"<i>a&b\c", "-1.25"], ["x", ""]]
    assert json.loads(TABLE.json())[0] == {"name": "=1+1", "50%_x": -2.5}
    assert r"name & 50\%\_x \\" in TABLE.latex()
    assert r"\textless{}i\textgreater{}a\&b\textbackslash{}c & -1.25 \\" in TABLE.latex()
    assert "&lt;i&gt;a&amp;b" in TABLE.html()


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path = write_whole(tmp_path / "new" / "a.txt", "old")

    def fail(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(OSError, match=r"a\.txt"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in path.parent.iterdir()] == [("a.txt", "old")]
