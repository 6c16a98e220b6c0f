"""Each parameter of a law is taken up to the edge of its range and named beyond it, and has its documented default."""

import pickle
from functools import partial

import numpy as np
import pytest

import besseldist as bd

AREA, MODEL = partial(bd.BesselArea, dim=1, x=1), partial(bd.StationaryModel, beta=0.5, c=10)
FORM = partial(bd.QuadraticForm, weights=[1, 2])


@pytest.mark.parametrize(
    ("law", "name", "taken", "refused"),
    [
        (AREA, "dim", [0.5], [0]),
        (AREA, "x", [0], [-0.5]),
        (AREA, "t", [0.5], [0]),
        (AREA, "delta", [-3], [np.inf]),
        (AREA, "y", [0, None], [-0.5]),
        (MODEL, "beta", [-0.99, 0.99], [-1, 1]),
        (MODEL, "c", [0.5], [0]),
        (MODEL, "variance", ["estimated"], ["unknown"]),
        (MODEL, "kurtosis", [1], [0.9]),
        (FORM, "df", [0.5], [0, np.inf]),
        (FORM, "nc", [0], [-0.5, np.nan]),
        (FORM, "normal_sd", [0, 2], [-1]),
        (FORM, "loc", [-2], [np.inf]),
        (bd.KPSS, "trend", ["c", "ct"], ["n", "ctt"]),
        (bd.U1, "trend", ["n", "c", "ct"], ["ctt"]),
        (bd.JointLaw, "v", [0.5], [0]),
    ],
)
def test_a_parameter_is_taken_within_its_range_and_named_beyond_it(law, name, taken, refused):
    for value in taken:
        assert getattr(law(**{name: value}), name) == value
    for value in refused:
        with pytest.raises(ValueError, match=f"^{name} must"):
            law(**{name: value})


@pytest.mark.parametrize(
    ("law", "spelled"),
    [
        (bd.KPSS(), "KPSS(trend='c')"),
        (AREA(), "BesselArea(dim=1.0, x=1.0, t=1.0, delta=0.0, y=None)"),
        (bd.JointLaw(), "JointLaw(delta=0.0, x0=0.0, v=1.0)"),
        (bd.U1.from_ar1(1, 4), "U1.from_ar1(beta=1.0, c=4.0, x0=0.0, sigma=1.0)"),
    ],
)
def test_repr_spells_out_the_defaults(law, spelled):
    assert repr(law) == spelled


def test_laws_are_equal_only_if_their_kind_and_every_parameter_are():
    laws = [bd.U1(), bd.JointLaw(), bd.U1(trend="c"), FORM(), FORM(df=2), FORM(nc=1), FORM(normal_sd=1), FORM(loc=1)]
    assert [[a == b for b in laws] for a in pickle.loads(pickle.dumps(laws))] == np.eye(len(laws)).tolist()
    assert len(set(map(hash, laws))) == len(laws)
    assert FORM(df=2) == FORM(df=[2, 2])


def test_neither_a_law_nor_its_terms_can_be_changed():
    with pytest.raises(AttributeError, match="QuadraticForm is immutable; build a new one to change df"):
        del FORM().df
    with pytest.raises(ValueError, match="read-only"):
        FORM().weights[0] = 3


JOINT, STATIONARY = bd.JointLaw(), bd.JointLaw(-1, "stationary")
MATRIX = partial(bd.QuadraticForm.from_matrix, np.eye(2))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: JOINT.moment(-1, 0), "^p .* 0 to 20"),
        (lambda: JOINT.moment(0, 21), "^q .* 0 to 20"),
        (lambda: JOINT.bessel_moment(-2, 0), "^p .* -1 to 20"),
        (lambda: JOINT.bessel_moment(0, -1), "^q .* 0 to 20"),
        (lambda: JOINT.bessel_moment(0, 1, "exact"), "^method"),
        (lambda: JOINT.bessel_moment(0, 1, "inversion", dps=101), "^dps.* 100"),
        (lambda: JOINT.cdf(0, 1, dps=101), "^dps.* 100"),
        (lambda: JOINT.laplace(0, 1, dps=101), "^dps.* 100"),
        (lambda: JOINT.bessel_pdf(1, dps=101), "^dps.* 100"),
        (lambda: STATIONARY.cdf(0, 1, dps=31), "^dps.* 30"),
        (lambda: STATIONARY.pdf(0, 1, dps=101), "^dps.* 100"),
        (lambda: JOINT.laplace(np.inf, 1), "alpha"),
        (lambda: JOINT.laplace(1, np.nan), "beta"),
        (lambda: JOINT.pdf(0, "x"), "^t "),
        (lambda: JOINT.rvs(random_state=-1), "^random_state"),
        (lambda: bd.imhof(1j, [1]), "^q "),
        (lambda: FORM(weights=range(10**7 + 1)), "^weights may have at most 10,000,000"),
        (lambda: FORM(weights=np.ones(20), df=[0] + [1] * 19), "^df must be > 0, not 0"),
        (lambda: FORM(weights=np.ones(20), nc=[-2] + [1] * 19), "^nc must be >= 0, not -2"),
        (lambda: FORM(weights=np.ones(20), nc=[np.inf] + [1] * 19), "^nc must be finite"),
        (lambda: bd.QuadraticForm.from_matrix(np.ones((2, 3))), "^matrix must be a square matrix"),
        (lambda: bd.QuadraticForm.from_matrix(np.ones((0, 0))), "^matrix must be a square matrix"),
        (lambda: bd.QuadraticForm.from_matrix([[np.nan]]), "^matrix must be finite"),
        (lambda: MATRIX(cov=np.eye(3)), "^cov must be a 2 x 2 matrix"),
        (lambda: MATRIX(cov=[[1, 1e-6], [0, 1]]), "^cov must be symmetric"),
        (lambda: MATRIX(cov=[[1, 1 + 1e-6], [1 + 1e-6, 1]]), "^cov must be symmetric and positive semidefinite"),
        (lambda: MATRIX(linear=[1, np.inf]), "^linear must be 2 finite"),
        (lambda: MATRIX(constant=np.inf), "^constant"),
    ],
)
def test_a_mistake_is_refused_in_words_that_name_it(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


def test_forms_whose_weights_round_to_the_same_floats_differ():
    assert FORM(weights=["0.1", 2]) != FORM(weights=[0.1, 2])
    assert FORM(df="0.1") != FORM(df=0.1)
