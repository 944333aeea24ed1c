"""All records here are made up, except the one reached through `shared_data`."""

import numpy as np
import pytest

from plumewave import InputError, PlumeWarning, read_series

ROWS = "0,-0.5\n60,20\n1200,1234.5\n"
LAYOUTS = {
    "units in the header": "Time (s),HRR (kW)\n" + ROWS,
    "units as suffixes": "time_s,hrr_kw\n" + ROWS,
    "capitals": "TIME_S,HRR_KW\n" + ROWS,
    "units below": "t,HRR\ns,kW\n" + ROWS,
    "units above": "s,kW\nTime,HRR\n" + ROWS,
    "units in a comment": "Time,HRR\n# s, kW\n" + ROWS,
    "commented header": "# made by hand\n# Time (s),HRR (kW)\n" + ROWS,
    "titles": "Test 3, burner\nDate,2024-01-31\nArea,2.5\n\nTime,HRR\n[s],[kW]\n" + ROWS,
    "numbers in titles": "run,area\n3,2.5\nTime (s),HRR (kW)\n" + ROWS,
    "logger": '"TOA5","stn","CR1000","12"\n"Time","HRR"\n"s","kW"\n"","Avg"\n' + ROWS,
    "repeated header": "t (s),HRR (kW)\n0,-0.5\n\n,\nt (s),HRR (kW)\n60,20\n1200,1234.5",
    "minutes": "minutes,HRR (W)\n0,-500\n1,2e4\n20,1.2345D6\n",
    "time last": 'HRR (kW),note,t (s)\n-0.5,lit,0\n20,,60\n1234.5,3" pipe,1200\n',
    "index": ",t (s),HRR (kW)\n0,0,-0.5\n1,60,20\n2,1200,1234.5\n",
    "quotes": '"t (s)","HRR\n(kW)"\n"0","−0.5"\n"60","20"\n"1,200","1,234.5"\n',
    "semicolons": "sep=;\nt (s);HRR (kW)\n0;-0,5\n60;20\n1.200;1.234,5\n",
    "tabs": "t (s)\tHRR (kW)\n0\t-0,5\n60\t20\n1200\t1\xa0234,5\n",
    "padding tabs": "t (s)\tHRR (kW)\n0\t\t-0.5\n60\t\t20\n1200\t1234.5\n",
    "spaces": "Time (s) HRR (kW)\n0 -0.5\n60 20\n1200 1234.5\n",
    "spaces and commas": "Time (s) HRR (kW)\n0,0 -0,5\n60,0 20,0\n1200,0 1234,5\n",
    "spaced names": "Test time (s) Heat release (kW)\n0 -0.5\n60 20\n1200 1234.5\n",
    "spaced title": "Test 3\n\n Time   HRR\n    s    kW\n ----  ----\n 0 -0.5\n 60 20\n1200 1234.5",
    "spaced remarks": "t (s) HRR (kW) Notes\n0 -0.5 lit at 9 am\n60 20 ok\n1200 1234.5 out\n",
    "comments in rows": "t (s),HRR (kW)\n0,-0.5  # lit, at last\n60,20\n1200,1234.5\n",
    "gnuplot": "Fire test number three\n# t(s) HRR(kW)\n0 -0.5\n60 20\n1200 1234.5\n",
    "markdown": "| t (s) | HRR (kW) |\n|--|--|\n| 0 | -0.5 |\n| 60 | 20 |\n| 1200 | 1234.5 |",
    "units in cells": "time,HRR\n0 s,-0.5 kW\n60 s,20 kW\n1200 s,1234.5 kW\n",
    "clock": "time,HRR (kW)\n23:59:30,-0.5\n00:00:30,20\n0:19:30,1234.5\n",
    "stopwatch": "time (mm:ss),HRR (kW)\n0:00,-0.5\n1:00,20\n20:00,1234.5\n",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(write, text):
    record = read_series(write(text))
    assert (record.dims, record.attrs["units"]) == (("time",), "W")
    np.testing.assert_allclose(record.time, [0, 60, 1200], rtol=1e-14)
    np.testing.assert_allclose(record, [-500, 2e4, 1234500], rtol=1e-14)


@pytest.mark.parametrize(
    ("header", "first", "second", "keywords"),
    [
        ("when", "2024-01-31T23:30:00", "2024-02-01 01:00", {}),
        ("when", "2024-01-31T23:30Z", "2024-02-01T06:30+05:30", {}),
        ("when", "2024-01-31 23:30:00 UTC", "2024-02-01 01:00:00 UTC", {}),
        ("when", "2024/01/31 23:30", "2024/02/01 1:00", {}),
        ("when", "31/01/2024 23:30", "01/02/2024 01:00", {}),
        ("when", "1/31/24 11:30 PM", "2/1/24 1:00 AM", {}),
        ("when", "31.01.2024 23:30", "01.02.2024 01:00", {}),
        ("when", "31-Jan-2024 23:30", "1-Feb-2024 01:00", {}),
        ("when", '"January 31, 2024 23:30"', '"February 1, 2024 01:00"', {}),
        ("time", "202401312330", "202402010100", {}),
        ("Date,Time", "31/01/2024,23:30", "01/02/2024,01:00", {}),
        ("year,month,day,hour,minute", "2024,1,31,23,30", "2024,2,1,1,0", {}),
        ("year,month,day,hr,min", "2024,1,31,23,30", "2024,2,1,1,0", {}),
        ("year,month,day,time", "2024,1,31,23:30", "2024,2,1,1:00", {}),
        ("date,hour", "2024-01-31,23.5", "2024-02-01,1", {}),
        ("date,time,half", "1/31/2024,11:30,PM", "2/1/2024,1:00,AM", {}),
        ("time (hours since 2024-01-31)", "23.5", "25", {}),
        ("time", "1706743800000", "1706749200000", {"time_units": "ms since 1970-01-01"}),
    ],
)
def test_dates(write, header, first, second, keywords):
    record = read_series(write(f"{header},Q (m3/s)\n{first},1\n{second},2\n"), **keywords)
    np.testing.assert_array_equal(record.time, [0, 5400])
    assert record.date[0] == np.datetime64("2024-01-31T23:30")


@pytest.mark.parametrize("header", ["time Q(L/s)", "date time Q(L/s)"])
def test_dates_in_spaced_text(write, header):
    record = read_series(write(f"{header}\n2024-01-31 23:30:00 1\n2024-02-01 01:00:00 2\n"))
    np.testing.assert_allclose([record.time, record], [[0, 5400], [1e-3, 2e-3]])


@pytest.mark.parametrize(
    ("text", "message", "remedy", "end"),
    [
        ("t (s),a (W),b (W)\n0,1,2\n1,3,4", "'a \\(W\\)', 'b \\(W\\)'", {"column": "B"}, (1, 4)),
        ("t (s),a (W),a (W)\n0,1,2\n1,3,4", "column=", {"column": 2}, (1, 4)),
        ("t (s),a\n0,1\n1,3", "no unit.*'kW'", {"units": "kW"}, (1, 3000)),
        ("d,a (W)\n01/02/2024,1\n01/03/2024,3", "'dmy'.*'mdy'", {"date_order": "mdy"}, (86400, 3)),
        ('t (s),a (W)\n0,"1,234"\n1,"2,345"', "decimal=", {"decimal": ","}, (1, 2.345)),
        ("t (s);a (W)\n0;950\n1;1.200", "decimal=", {"decimal": ","}, (1, 1200)),
        ("t,a (W)\n0:00,1\n1:30,3", "minutes:seconds", {"time_units": "h"}, (5400, 3)),
        (
            "x (s),y (h),a (W)\n0,0,1\n1,2,3",
            "time_column=",
            {"time_column": "x", "column": "a"},
            (1, 3),
        ),
        (
            "time,a (W)\n45000.5,1\n45001,3",
            "serial",
            {"time_units": "days since 1899-12-30"},
            (43200, 3),
        ),
        (
            "t,a_min,a (W)\n0,0,1\n1,2,3",
            "time_column=",
            {"time_column": 0, "time_units": "s", "column": "a (W)"},
            (1, 3),
        ),
        ("d,a (W)\n24/01/13,1\n24/01/14,3", "'ymd'", {"date_order": "ymd"}, (86400, 3)),
        (
            "date,hour,a (W)\n2024-01-01,0,1\n2024-01-02,30,3",
            "elapsed",
            {"time_column": 1},
            (108e3, 3),
        ),
        ("t (s),a_1e6_m3_s\n0,1\n1,3", "scaled by '1e6'", {"units": "m3/s"}, (1, 3)),
        ("t (s),a x 1000 (W)\n0,1\n1,3", "scaled", {"units": "W"}, (1, 3)),
        ("t (s),million m3/d\n0,1\n1,3", "scaled", {"units": "m3/d"}, (1, 3 / 86400)),
        ("time,a (W)\n0,1\n5,2", "time_units=", {"time_units": "h"}, (18_000, 2)),
        ("0 1\n2 3", "no unit", {"units": "W", "time_units": "min"}, (120, 3)),
    ],
)
def test_an_ambiguity_is_an_error_that_its_keyword_settles(write, text, message, remedy, end):
    with pytest.raises(InputError, match=message):
        read_series(write(text))
    record = read_series(write(text), **remedy)
    assert (record.time[-1], record[-1]) == end


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1\n2,1\n1,1", "line 4: time runs backward"),
        ("0,1\n1,about 2\n2,1", "line 3.*not a number"),
        ("about 0,1\n1,2\n2,1", "line 2.*not a number"),
        ("0,1\nignition\n1,2\n2,1", "line 3.*not a number"),
        ("0,1\n1,2,5\n2,1", "line 3 has 3 fields"),
        ('0,1.5\n1,"2,5"\n2,1', "decimal mark"),
        ("0,1\n1,2\n1,3\n1,4", "the same time"),
        ("0,1", "two times"),
        ("0,\n1,", "no column of numbers"),
        ("", "no rows"),
        ("2024-02-28,1\n2024-02-30,1", "line 3.*not a date"),
        ("2024-02-28 01:00Z,1\n2024-02-28 02:00,1", "time zone"),
    ],
)
def test_faulty_records(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_series(write("t (s),a (W)\n" + rows))


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "#DIV/0!", "*****", "-9999", "9.97e36", "inf"])
def test_gaps_are_bridged_and_counted(write, gap):
    with pytest.warns(PlumeWarning, match="bridged 2 .* line 4.* 4 s; dropped 1 "):
        record = read_series(write(f"t (s),a (W)\n0,{gap}\n1,0\n2,{gap}\n4,{gap}\n5,8\n"))
    np.testing.assert_array_equal([record.time, record], [[1, 2, 4, 5], [0, 2, 6, 8]])


def test_readings_that_resemble_fill_values(write):
    assert read_series(write("t (s),a (W)\n0,9000\n1,9999\n2,0"))[1] == 9999
    assert read_series(write("t (s),a (W)\n0,0\n1,9999\n2,0"), missing=[])[1] == 9999
    with pytest.warns(PlumeWarning, match="bridged 1"):
        assert read_series(write("t (s),a (W)\n0,2\n1,-1\n2,4"), missing=-1)[1] == 3


def test_a_blank_in_spaced_text_stays_in_its_column(write):
    text = "t(s)  a(W)  b(W)\n   0     1    10\n   1          20\n   2     3    30\n"
    np.testing.assert_array_equal(read_series(write(text), "b"), [10, 20, 30])
    with pytest.raises(InputError, match=r"line 3.*which are blank"):
        read_series(write("t(s) a(W) b(W)\n0 1 10\n1 20\n2000 3000 30\n"), "b")


def test_two_values_at_one_time_are_a_jump(write):
    record = read_series(write("t (s),a (W)\n0,1\n0,1\n10,1\n10,5\n20,5"))
    assert np.all(np.diff(record.time) > 0)
    assert record.integrate("time") == pytest.approx(60, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("t (s),a (kW)\n0,1\n5,2", {"units": "W"}, "says that it is in 'kW'"),
        ("t (min),a (W)\n0,1\n5,2", {"time_units": "s"}, "says that it is in 'min'"),
        ("t (s),top (m)\n0,900\n0,800", {}, "two times"),
        ("t (s),dT (K)\n0,10\n5,20", {}, "excess"),
        ("t (s),a (W)\n0,1\n0,7\n5,2\n5,8\n9,3\n9,9", {}, "where="),
    ],
)
def test_doubtful_records_are_refused(write, text, keywords, message):
    with pytest.raises(InputError, match=message):
        read_series(write(text), **keywords)


def test_a_row_of_totals_is_no_sample(write):
    record = read_series(write("t (s),a (W)\n0,1\n5,2\nTotal,3"))
    np.testing.assert_array_equal([record.time, record], [[0, 5], [1, 2]])


def test_the_cf_unit_of_salinity_is_no_scale(write):
    assert read_series(write("t (s),S (1e-3)\n0,10\n5,20"))[1] == 20


def test_the_row_limit(write, monkeypatch):
    monkeypatch.setattr("plumewave._readers.labelled.table.MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit is 2"):
        read_series(write("t (s),a (W)\n" + ROWS))


def test_random_records_survive_any_dialect(write):
    random = np.random.default_rng(2)
    dialects = [(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", "."), ("   ", ",")]
    for case in range(60):
        separator, mark = dialects[case % len(dialects)]
        time = np.cumsum(random.uniform(0.1, 99, random.integers(2, 30)))
        value = random.normal(size=time.size) * 10.0 ** random.integers(-8, 9)
        rows = [separator.join(map(repr, row)) for row in np.transpose([time, value]).tolist()]
        text = "\r\n".join([f"t(s){separator}q(m3/s)", *rows]).replace(".", mark)
        record = read_series(write(text.encode(random.choice(["utf-8-sig", "utf-16"]))))
        np.testing.assert_array_equal([record.time, record], [time, value])


def test_a_measured_fire(shared_data):
    path = shared_data / "sources" / "nist_olive_test03_hrr.csv"
    time, _, kilowatts = np.loadtxt(path, delimiter=",", skiprows=2).T
    record = read_series(path, "HRR_actual")
    assert record.name == "HRR_actual"
    np.testing.assert_allclose([record.time, record], [time, 1000 * kilowatts], rtol=1e-14)
