"""Each option, and each way to write a time, gives the very series that the file means."""

import io

import numpy as np
import pandas as pd
import pytest

import besseldist as bd


def read(text, **options):
    return bd.read_series(io.StringIO(text), **options)


@pytest.mark.parametrize(("keep", "values"), [("first", [1.5, 2.5, 4.25]), ("last", [1.5, 7.75, 4.25])])
def test_duplicates_keeps_the_row_that_it_names_in_the_order_of_the_file(keep, values):
    text = "date,x\n2021-01-03,4.25\n2021-01-02,2.5\n2021-01-02,3.5\n2021-01-01,1.5\n2021-01-02,7.75\n"
    with pytest.warns(bd.DataNotice, match=f"Dropped 2 .* keeping the {keep}"):
        assert read(text, duplicates=keep).to_dict() == dict(zip(pd.date_range("2021", periods=3), values, strict=True))


@pytest.mark.parametrize(
    "form", ["%m/%d/%Y %I:%M:%S %p", "%Y-%m-%d %I:%M:%S%p", "%d %b %Y %I:%M:%S %P", "%d.%m.%Y %H:%M:%S"]
)
def test_a_time_of_day_is_read_to_the_second_on_either_clock(form):
    times = pd.date_range("2021-03-14 00:07:09", periods=50, freq="3671s")
    order = np.random.default_rng(0).permutation(50)
    spelled = [time.strftime(form.replace("%P", "p.m." if time.hour >= 12 else "a.m.")) for time in times]
    found = read("time,x\n" + "".join(f"{spelled[k]},{k}.5\n" for k in order))
    assert found.to_dict() == {time: k + 0.5 for k, time in enumerate(times)}
    assert found.index.is_monotonic_increasing


def test_times_in_different_zones_are_ordered_by_the_instant():
    times = ["2021-03-01T10:00+05:30", "2021-03-01T04:45Z", "2021-03-01T01:20-03:30", "2021-03-01T06:00+01:00"]
    assert read("time,x\n" + "".join(f"{times[k]},{k}.5\n" for k in (2, 0, 3, 1))).tolist() == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("labels", "starts"),
    [
        (["2020Q4", "2021Q1", "2021Q2"], ["2020-10", "2021-01", "2021-04"]),
        (["Q3 99", "Q4 99", "Q1 00"], ["1999-07", "1999-10", "2000-01"]),
        (["2020-S2", "2021-S1", "2021-S2"], ["2020-07", "2021-01", "2021-07"]),
        (["2020-W53", "2021-W01", "2021-W02"], ["2020-12-28", "2021-01-04", "2021-01-11"]),
        (["März 2021", "juin 2021", "luglio 2021"], ["2021-03", "2021-06", "2021-07"]),
    ],
)
def test_a_period_starts_on_its_own_day(labels, starts):
    index = read("period,x\n" + "".join(f"{label},{k}.5\n" for k, label in enumerate(labels))).index
    assert [getattr(each, "start_time", each) for each in index] == pd.to_datetime(starts).tolist()


PLAIN = "year,x\n2001,1.5\n2002,2.5\n2003,4.25\n2004,3.5\n"
TWO_CLOCKS = "a,b,x\n2021-01-01,2021-02-03,1.5\n2021-01-02,2021-02-01,2.5\n2021-01-03,2021-02-02,4.25\n"
MIXED = "period,value\n2001,1.5\n2002,2.5\n2001 Q1,4.25\n2001 Q2,3.5\n2001 JAN,7.5\n2001 FEB,6.5\n"


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        (PLAIN, {"skip_footer": 1}, [1.5, 2.5, 4.25]),
        (PLAIN, {"skip_rows": 2}, [2.5, 4.25, 3.5]),
        (PLAIN, {"missing": 2.5}, [1.5, 4.25, 3.5]),
        (PLAIN + "2005,shut\n2006,-999\n", {"missing": ["Shut", -999]}, [1.5, 2.5, 4.25, 3.5]),
        ("date;x\n2021-01-01;1.234\n2021-01-02;1.250\n", {"decimal": ","}, [1234, 1250]),
        ("date;x\n2021-01-01;1.234\n2021-01-02;1.250\n", {"decimal": "."}, [1.234, 1.25]),
        ("2001~1.5\n2002~2.5\n2003~4.25\n", {"separator": "~"}, [1.5, 2.5, 4.25]),
        ("date,x\n2021.10,4.25\n2021.9,2.5\n2021.8,1.5\n", {"date_format": "%Y.%m"}, [1.5, 2.5, 4.25]),
        (TWO_CLOCKS, {"date_column": "a"}, [1.5, 2.5, 4.25]),
        (TWO_CLOCKS, {"date_column": 2}, [2.5, 4.25, 1.5]),
        ("date,x\n2021-01-02,2.5\n2021-01-01,1.5\n", {"date_column": "none"}, [2.5, 1.5]),
        (MIXED, {"frequency": "annual"}, [1.5, 2.5]),
        (MIXED, {"frequency": "quarterly"}, [4.25, 3.5]),
        (MIXED, {"frequency": "monthly"}, [7.5, 6.5]),
        (PLAIN + "\nyear,y\n2001,7.5\n2002,6.5\n", {"where": {"block": 2}}, [7.5, 6.5]),
    ],
)
def test_an_option_picks_the_reading_that_it_names(text, options, values):
    assert read(text, **options).tolist() == values


def test_an_encoding_that_is_given_is_used():
    assert bd.read_series(io.BytesIO(PLAIN.replace("x", "цена").encode("koi8-r")), encoding="koi8-r").name == "цена"
