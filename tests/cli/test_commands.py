import io
import json
import re
import subprocess
import sys
from pathlib import Path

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
