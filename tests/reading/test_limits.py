"""Files that are too large or damaged get a sentence."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import besseldist as bd
from besseldist.reading import table

FRAME = pd.DataFrame({"year": range(1900, 2000), "x": np.random.default_rng(0).normal(size=100).round(3)})


@pytest.mark.parametrize(
    ("piece", "times", "limit"),
    [(b"1\n", 30_000_001, "30,000,000 rows"), (b"1.5,", 20_001, "20,000 columns"), (b"title ", 900_000, "5 MB")],
    ids=["rows", "columns", "line"],
)
def test_a_file_past_a_limit_is_refused_by_its_name(piece, times, limit):
    with pytest.raises(bd.ReadError, match=limit):
        bd.read_series(io.BytesIO(piece * times + b"1\n"), separator=",")


def test_the_pieces_in_which_a_file_is_split_leave_no_trace(monkeypatch):
    monkeypatch.setattr(table, "_PIECE", 37)
    text = FRAME.assign(note='said "so",\nand more').to_csv(index=False)
    assert bd.read_series(io.StringIO(text)).tolist() == FRAME["x"].tolist()


def packed(kind):
    file, text = io.BytesIO(), FRAME.to_csv(index=False).encode()
    if kind == "gzip":
        return gzip.compress(text, mtime=0)
    if kind == "xlsx":
        FRAME.to_excel(file, index=False)
    else:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo("a.csv"), text, getattr(zipfile, kind))
    return file.getvalue()


@pytest.mark.parametrize("kind", ["gzip", "xlsx", "ZIP_STORED", "ZIP_DEFLATED", "ZIP_BZIP2", "ZIP_LZMA"])
def test_a_damaged_archive_gives_the_series_or_a_read_error(kind):
    whole, rng, refused = packed(kind), np.random.default_rng(1), 0
    for place in rng.integers(4, len(whole), 40):
        for data in whole[:place], whole[:place] + bytes([whole[place] ^ 0x5A]) + whole[place + 1 :]:
            try:
                assert bd.read_series(io.BytesIO(data)).tolist() == FRAME["x"].tolist()
            except bd.ReadError:
                refused += 1
    assert bd.read_series(io.BytesIO(whole)).tolist() == FRAME["x"].tolist()
    assert refused >= 40
