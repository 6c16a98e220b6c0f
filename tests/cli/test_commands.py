import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import besseldist as bd
from besseldist.cli import main


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_with_no_arguments_the_commands_serve_the_null_law(run):
    assert re.search(r"0\.95 +4\.20853\n", run("quantiles").out)
    assert re.search(r"mean of U +2\.09210\n", run("moments").out)
    assert run("plot").err == "Wrote u1.png\n"
    assert Path("u1.png").read_bytes().startswith(b"\x89PNG")
    assert "quantiles" in run("").out


def test_negative_values_formats_and_digits(run):
    (row,) = json.loads(run("quantiles 0.5 --delta -2.5 --x0 -1 --format json").out)
    assert row == {"probability": 0.5, "quantile": pytest.approx(bd.U1(-2.5, 1).median(), rel=1e-13)}
    assert run("quantiles 0.95 -f csv").out.startswith("probability,quantile\n0.95,4.20852")
    assert r"0.95 & 4.20853 \\" in run("quantiles 0.95 -f latex").out
    assert re.search(r"mean of U +2\.09209924\d{111}\n", run("moments --dps 120").out)
    assert "-1.94087" in run("quantiles 0.05 --dickey-fuller t").out


def test_beta_and_c_give_the_finite_sample(run):
    (row,) = json.loads(run("quantiles 0.5 --beta 0.9 --c 400 --simulate 5000 -f json").out)
    assert abs(row["quantile"] - row["simulated"]) <= 2
    assert json.loads(run("moments --beta 0.8 --c 2500 --simulate 500 -f json").out)["closer"] == "stationary"
    assert "exact.mean,273.87" in run("moments --beta 0.95 --c 2500 --simulate 500 -f csv").out


@pytest.mark.parametrize(
    ("arguments", "name", "opening"),
    [
        ("density --delta 0,-2 --delta 1 --simulate 300", "a.pdf", b"%PDF"),
        ("contour --simulate 300", "a.svg", b"<?xml"),
        ("surface --delta -1", "a.png", b"\x89PNG"),
        ("--beta 0.95 --c 400 --x0 stationary", "a.png", b"\x89PNG"),
        ("--beta 0.9,1 --c 400 --simulate 300", "a.png", b"\x89PNG"),
        ("efficiency", "a.png", b"\x89PNG"),
        ("paths", "a.png", b"\x89PNG"),
        ("--kpss --trend ct --simulate 300", "a.png", b"\x89PNG"),
        ("cdf --bessel-area 3 --x 1 --y 2 --delta 0,-1", "a.png", b"\x89PNG"),
    ],
)
def test_every_plot_is_written(run, arguments, name, opening):
    run(f"plot {arguments} --out {name}")
    assert Path(name).read_bytes().startswith(opening)


def test_the_test_command_subtracts_the_first_value_and_says_so(run):
    printed, y = run("test --example --se 0.02 --plot a.png -f json"), bd.read_series(bd.example_path())
    assert json.loads(printed.out)["statistic"] == bd.sequential_test(y, 2500, adjust="first").statistic
    assert "--adjust first" in printed.err
    assert Path("a.png").exists()
    assert "Chang-Park" in run("test --example --c 2500 --test chang-park --lags 1 --adjust mean").out


def test_notices_go_to_standard_error_and_names_stay_text(run, monkeypatch):
    rows = [f"{2020 - k},{value}" for k, value in enumerate([1.5, "NA", 2.1, 1.7, 3.2, 2.2, 2.9, 4.4, 3.1])]
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(["year,=cmd()", *rows])))
    printed = run("estimate - --score huber -f csv")
    assert "series,'=cmd()" in printed.out
    assert "Note: Skipped 1 row with no value.\nNote: The 8 rows were newest first" in printed.err


def test_design_and_monitor(run):
    assert "c = 2473.02" in run("design --beta 0.95").out
    chart = json.loads(run("monitor --example --log --horizon 150 --plot a.svg -f json").out)
    assert (chart["horizon"], chart["times"][0], chart["dates"][0]) == (150, 30, "1966Q3")


def test_the_report_is_one_self_contained_page(run):
    run("report --out site --delta -1 --size 2000")
    (page,) = Path("site").iterdir()
    content = page.read_text(encoding="utf-8")
    assert content.count('src="data:image/png') == content.count("src=") == 2
    assert "href=" not in content
    assert f"{bd.U1(-1).mean():.5f}" in content
    assert ">FAIL<" not in content


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("quantiles 1.5", "probability"),
        ("quantiles --delta abc", "delta"),
        ("quantiles --beta 0.9", "go together"),
        ("quantiles --beta 0.9 --c 100 --delta 1", "--delta does not go with"),
        ("quantiles --dps 0", "dps"),
        ("quantiles --format xml", "xml"),
        ("moments --x0 stationary", "delta < 0"),
        ("quantiles --dickey-fuller t --v 2", "--v does not go with"),
        ("moments --variance estimated", "--variance does not go with"),
        ("plot density --variance estimated", "--variance does not go with"),
        ("plot efficiency --delta -2", "--delta does not go with"),
        ("plot --out a.gif", ".png"),
        ("test --example --test st", "besseldist design"),
        ("test missing.csv --c 100", "missing.csv: No such file"),
        ("test --example --c 100 --column price", "no column 'price'"),
        ("test --example --c 100 --lags few", "--lags"),
        ("test --example --c 100 --trend ct", "--adjust trend"),
        ("test --example --adjust mean", "--trend"),
        ("test --example --test adf --c 100", "--c does not go with"),
        ("test --example --where FRA", "KEY=VALUE"),
        ("quantiles --delta=", "empty"),
        ("quantiles --v=", "empty"),
        ("plot --delta 1,,2", "empty"),
        ("quantiles --gls", "--gls does not go with"),
        ("quantiles --kpss --delta -1", "--delta does not go with"),
        ("plot contour --kpss", "other laws"),
        ("validate --delta -1e6", "delta nearer 0"),
        ("design --beta 1", "differ from 1"),
        ("validate --size 5", "size"),
        ("tables nothing", "u1_quantiles"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_a_mistake_gives_one_sentence_and_status_two(run, line, message):
    printed = run(line, status=2)
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert not list(Path().iterdir())


def test_the_exit_status_reaches_the_shell():
    done = subprocess.run([sys.executable, "-m", "besseldist", "quantiles", "2"], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)


def test_the_other_laws_are_reached(run):
    for options, known in [
        ("0.05 --dickey-fuller t --trend c", -2.86154),  # MacKinnon's
        ("0.95 --kpss", 0.46136),  # Anderson and Darling's
        ("0.05 --trend c", 0.46136**-0.5),
        ("0.95 --bessel-area 1 --y 0", 0.46136),
    ]:
        (row,) = json.loads(run(f"quantiles {options} --simulate 2000 -f json").out)
        assert row["quantile"] == pytest.approx(known, rel=3e-5)
        assert row["simulated"] == pytest.approx(known, rel=0.15)
    assert json.loads(run("moments --kpss -f json").out)[0]["value"] == pytest.approx(1 / 6)


def test_a_file_alone_gets_both_tests_of_the_whole_sample(run):
    printed = run("test --example").out
    assert all(words in printed for words in ("Augmented Dickey-Fuller", "KPSS", "limit law", "--diff"))
    found = json.loads(run("test --example -f json").out)
    assert (found["trend"], found["kpss"]["alternative"]) == ("c", "unit root")
    assert "DF-GLS" in run("test --example --test gls --trend ct --lags 2").out


def test_a_p_value_below_float64_prints_as_a_bound(run):
    np.savetxt("noise.txt", np.random.default_rng(0).standard_normal(5000))
    assert re.search(r"p-value +< 1e-300", run("test noise.txt").out)
    assert json.loads(run("test noise.txt -f json").out)["pvalue_is_bound"] is True


def test_the_designs_advice_is_a_command_that_runs(run):
    printed = " ".join(run("design --beta 0.9").out.split())
    assert "--adjust none" in printed
    assert float(re.search(r"needs --c (\d+)", printed)[1]) > bd.design(0.9).c
    advice = run("design --beta 0.9 --adjust mean --x0 stationary --nobs 203").out.partition("besseldist ")[2]
    assert "continue" not in run(advice.splitlines()[0].replace("FILE", "--example")).out


def test_a_bug_is_not_called_a_mistake(run, monkeypatch):
    monkeypatch.setattr("besseldist.report.summaries.quantile_table", lambda *_: int("slip"))
    assert "bug in besseldist" in run("quantiles", status=70).err
    assert "Traceback" in run("quantiles --traceback", status=70).err


def test_the_version_says_which_engine_runs(run):
    assert ("(compiled)" in run("--version").out) == bd.compiled


def test_a_narrow_encoding_and_a_closed_pipe_lose_nothing():
    rows = enumerate(np.random.default_rng(0).standard_normal(80).cumsum(), 1900)
    Path("a.csv").write_text("year,物価\n" + "".join(f"{year},{value}\n" for year, value in rows), "utf-8")
    command = [sys.executable, "-m", "besseldist"]
    done = subprocess.run(
        [*command, "test", "a.csv"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, b"p-value" in done.stdout, rb"\u7269" in done.stdout) == (0, True, True)
    for words in ["quantiles"], ["quantiles", "-f", "csv"], ["--help"]:
        reader, writer = os.pipe()
        os.close(reader)
        done = subprocess.run(command + words, stdout=writer, stderr=subprocess.PIPE)
        os.close(writer)
        assert (done.returncode, done.stderr) == (0, b"")


def test_nobs_gives_the_exact_law(run):
    (row,) = json.loads(run("quantiles 0.05 --dickey-fuller t --trend c --nobs 25 --simulate 40000 -f json").out)
    assert row["quantile"] == pytest.approx(-2.9865, abs=2e-4)  # MacKinnon's (2010) response surface
    assert row["simulated"] == pytest.approx(row["quantile"], abs=0.04)
    assert re.search(r"mean +0\.20000", run("moments --kpss --nobs 5").out)  # (n + 1) / 6 n
    assert "--nobs" in run("quantiles --nobs 25", 2).err
