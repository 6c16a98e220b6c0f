"""An engine that is stale, broken or missing, and builds with an unsafe flag or an old compiler."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from scipy import special

import besseldist as bd

PACKAGE = Path(bd.__file__).parent
ASK = "import besseldist as bd; print(bd.compiled, bd.QuadraticForm([1], 3).sf(9))"
pytestmark = pytest.mark.skipif(not bd.compiled, reason="it starts from a compiled engine")


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "besseldist", ignore=shutil.ignore_patterns("__pycache__"))


def engines(copy):
    return [path for path in copy.glob("numerics/engine/_*") if path.suffix in (".so", ".pyd")]


def run(*arguments, **variables):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=os.environ | variables)


def answer(code=ASK):
    """Whether the copy in the current folder is compiled, and what it warns of."""
    done = run("-c", code)
    compiled, value = done.stdout.split()
    assert float(value) == pytest.approx(special.chdtrc(3, 9), rel=1e-11)
    return compiled == "True", done.stderr


def test_an_edit_to_a_formula_is_noticed(copy):
    assert answer() == (True, "")
    with open(copy / "transforms" / "kpss.py", "a", encoding="utf-8") as file:
        file.write("EDITED = 1\n")
    compiled, warning = answer()
    assert not compiled
    assert "transforms/kpss.py has changed" in warning


def test_a_broken_module_of_lanes_is_passed_over(copy):
    for path in engines(copy):
        if not path.name.startswith(("_double", "_wide")):
            path.write_bytes(b"not a library")
    assert answer() == (True, "")
    assert run("-m", "besseldist", "--version").stdout.split()[-1] == "scalar"


@pytest.mark.parametrize(("content", "cause"), [(b"not a library", "cannot be loaded"), (None, "C++17 compiler")])
def test_without_an_engine_it_runs_and_says_once_why_it_is_slow(copy, content, cause):
    for path in engines(copy):
        path.unlink() if content is None else path.write_bytes(content)
    assert answer() == (False, "")
    impatient = (
        "import warnings, besseldist.numerics.engine.loading as l; warnings.simplefilter('always'); l._PATIENCE = 0\n"
    )
    _, warning = answer(f"{impatient}{ASK}; bd.U1().cdf(1)")
    assert warning.count("running uncompiled") == 1
    assert cause in warning
    assert "--no-cache-dir" in warning


@pytest.mark.skipif(os.name == "nt" or not (PACKAGE.parent / "setup.py").exists(), reason="it needs a Unix checkout")
class TestBuilding:
    @pytest.fixture(autouse=True)
    def _checkout(self, copy):
        for name in "setup.py", "pyproject.toml", "README.md", "LICENSE":
            shutil.copy(PACKAGE.parent / name, copy.parent)
        shutil.copytree(PACKAGE.parent / "translator", copy.parent / "translator")
        for path in engines(copy):
            path.unlink()

    @pytest.mark.slow
    def test_inherited_fast_math_is_overruled_and_lanes_are_optional(self):
        plain = Path("compiler-without-avx").absolute()
        plain.write_text(  # it also spares the time of optimising
            '#!/bin/sh\ncase "$*" in *BESSELDIST_LANES=[48]*) exit 1;; esac\n'
            'for word do shift; [ "$word" = -O2 ] && word=-O0; set -- "$@" "$word"; done\nexec c++ "$@"\n'
        )
        plain.chmod(0o755)
        flags = dict.fromkeys(["CFLAGS", "CXXFLAGS", "LDFLAGS"], "-Ofast -ffast-math") | {
            "CC": str(plain),
            "CXX": str(plain),
        }
        assert run("setup.py", "-q", "build_ext", "--inplace", **flags).returncode == 0
        assert answer() == (True, "")
        done = run("-c", "import besseldist as bd; print(bd.DickeyFuller().cdf(-2), float('1e-308') / 16)")
        assert list(map(float, done.stdout.split())) == [pytest.approx(0.0436, abs=1e-4), 1e-308 / 16]
        assert "avx" not in run("-m", "besseldist", "--version").stdout

    def test_a_compiler_without_cxx17_falls_back(self):
        old = Path("old-compiler").absolute()
        old.write_text('#!/bin/sh\ncase "$*" in *c++17*) exit 1;; esac\nexec c++ "$@"\n')
        old.chmod(0o755)
        build, tools = ("setup.py", "-q", "build_ext", "--inplace"), {"CC": str(old), "CXX": str(old)}
        assert run(*build, **tools, BESSELDIST_REQUIRE_COMPILED="1").returncode != 0
        assert run(*build, **tools, BESSELDIST_REQUIRE_COMPILED="").returncode == 0
        assert answer() == (False, "")

    def test_missing_headers_are_not_blamed_on_the_compiler(self):
        bare = Path("compiler-without-headers").absolute()
        bare.write_text(
            '#!/bin/sh\nfor word do shift; case "$word" in -I*) [ -e "${word#-I}/Python.h" ] && continue;; esac\n'
            'set -- "$@" "$word"; done\nexec c++ "$@"\n'
        )
        bare.chmod(0o755)
        build, tools = ("setup.py", "-q", "build_ext", "--inplace"), {"CC": str(bare), "CXX": str(bare)}
        refusal = run(*build, **tools, BESSELDIST_REQUIRE_COMPILED="1").stderr.splitlines()[-1]
        assert run(*build, **tools, BESSELDIST_REQUIRE_COMPILED="").returncode == 0
        for message in refusal, run("-m", "besseldist", "--version").stdout:
            assert ("python3-dev" in message, "compiler" in message) == (True, False)
