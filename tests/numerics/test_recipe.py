"""The manual's recipe for a new law, and one like it whose transform is singular at 0."""

import re
import shutil
import sys
from pathlib import Path
from types import ModuleType

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import besseldist as bd
import translator

PAGE = (Path(__file__).parents[2] / "docs" / "compiled.md").read_text("utf-8")
FORMULAS, LAW = re.findall(r"```python\n(.*?)```", PAGE, re.S)


def law_from(formulas, law=LAW):
    with pytest.MonkeyPatch.context() as patch:
        for package, source in ("besseldist.transforms", formulas), ("besseldist.laws", law):
            module = ModuleType(f"{package}.gamma")
            module.__package__ = package
            patch.setitem(sys.modules, module.__name__, module)
            exec(source, vars(module))
    return module.Gamma


@pytest.fixture(scope="module")
def gamma():
    return law_from(FORMULAS)


def test_the_recipe_passes_the_translators_check_and_its_formulas_are_listed(tmp_path):
    copy = shutil.copytree(Path(bd.__file__).parent, tmp_path / "besseldist", ignore=shutil.ignore_patterns("*.so"))
    (copy / "transforms" / "gamma.py").write_text(FORMULAS, "utf-8")
    package = translator.Package(copy)
    assert "gamma_odds" in package.text()
    assert {f"besseldist.transforms.gamma.gamma_{name}" for name in ("odds", "density")} <= {*dict(package.formulas())}


@pytest.mark.parametrize("shape", [0.5, 3, 400])
def test_the_recipes_law_is_right_in_both_tails(gamma, shape):
    law, peer, p = gamma(shape), stats.gamma(shape), np.array([1e-100, 1e-5, 0.3])
    for name, x in ("cdf", peer.ppf(p)), ("sf", peer.isf(p)), ("pdf", peer.isf(p)), ("ppf", p), ("isf", p):
        assert_allclose(getattr(law, name)(x), getattr(peer, name)(x), rtol=2e-12)


def test_the_recipes_law_has_moments_digits_and_array_parameters(gamma):
    assert_allclose(gamma(3).stats("mv"), [3, 3], rtol=1e-11)
    assert_allclose(gamma([1, 2]).sf(4), special.gammaincc([1, 2], 4), rtol=1e-12)
    with mp.workdps(50):
        assert abs(gamma(1).sf(50, dps=40) * mp.exp(50) - 1) < 1e-39


@pytest.mark.parametrize("dps", [None, 30])
@pytest.mark.parametrize(("shape", "limit"), [(3, 0), (1 + 2**-50, 0), (1, 1), (1 - 1e-9, np.inf), (0.5, np.inf)])
def test_the_density_at_the_end_of_the_support_is_its_limit(gamma, shape, limit, dps):
    assert float(gamma(shape).pdf(0, dps=dps)) == pytest.approx(limit, rel=1e-12, abs=0)


def test_brownian_motions_first_passage_time_has_levys_law():
    transform = "Factors(exponent=-law.a * sqrt(2 * g), roundings=noise(law.a * sqrt(2 * g)))"
    formulas = re.sub(r"Factors\(exponent.*", transform, FORMULAS).replace("log1p,", "sqrt,")
    law, peer = law_from(formulas.replace("edge=-1.0", "edge=0.0"))(1.5), stats.levy(scale=2.25)
    x = np.array([0.01, 0.5, 4, 1e3, 1e12])
    assert_allclose(law.cdf(x), special.erfc(1.5 / np.sqrt(2 * x)), rtol=2e-12)
    assert_allclose(law.sf(x), special.erf(1.5 / np.sqrt(2 * x)), rtol=2e-12)
    assert_allclose(law.pdf([0, *x]), [0, *peer.pdf(x)], rtol=2e-12)
    assert_allclose(law.ppf([1e-20, 0.5, 0.99]), peer.ppf([1e-20, 0.5, 0.99]), rtol=1e-11)


def test_a_law_on_the_whole_line_has_the_moments_of_both_sides():
    formulas = FORMULAS.replace("-law.a * log1p(g)", "-log1p(law.a * g) - log1p(-g)").replace(
        "Factors, one_sided", "Factors, Kind, Problem"
    )
    formulas = re.sub(r"one_sided\((.*, x), edge=-1.0", r"Problem(\1, Kind.TWO_SIDED, -1 / rough(law.a), 1.0", formulas)
    shifted = LAW.replace("    def __init__", "    _support = -float('inf'), float('inf')\n\n    def __init__")
    law = law_from(formulas.replace("noise\n", "noise, rough\n"), shifted)(
        3
    )  # an exponential of mean 3, less one of mean 1
    assert_allclose(law.stats("mv"), [3 - 1, 9 + 1], rtol=1e-11)


def test_a_moment_that_the_shared_integral_would_get_wrong_is_refused():
    law = law_from(FORMULAS, LAW.replace("    def __init__", "    _support = 2.0, float('inf')\n\n    def __init__"))
    with pytest.raises(NotImplementedError, match="its own `_moment`"):
        law(3).mean()


@pytest.mark.parametrize(
    ("field", "given"),
    [("int", "2.5"), ("bool", "0.5"), ("Kind", "1"), ("Sequence[Real]", "1.0"), ("Sequence[Real]", "[1.0]")],
)
def test_a_field_of_another_type_than_its_record_declares_is_refused(field, given):
    formulas = FORMULAS.replace("    a: Real\n", f"    a: Real\n    b: {field}\n").replace(
        "Factors, ", "Factors, Kind, ", 1
    )
    law = law_from(
        f"from collections.abc import Sequence\n{formulas}", LAW.replace('a=self._parameters["shape"]', f"1.0, {given}")
    )
    with pytest.raises(TypeError, match=r"law\.b must be|NumberTable"):
        law(3).cdf(1)


def test_another_formulas_record_is_refused():
    law = LAW.replace('Shape(a=self._parameters["shape"])', "Kpss(1)") + "from ..transforms.kpss import Kpss\n"
    with pytest.raises(TypeError, match="Shape"):
        law_from(FORMULAS, law)(3).cdf(1)
