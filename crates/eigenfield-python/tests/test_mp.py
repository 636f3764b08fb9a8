"""eigenfield.mp against mpmath's own functions and tests."""

import importlib
import inspect

import mpmath
import pytest
from eigenfield import AccuracyWarning
from eigenfield import mp as ours
from mpmath import mp

MODULES = [importlib.import_module(f"mpmath.tests.{name}") for name in ("test_eigen", "test_eigen_symmetric")]
THEIR_TESTS = [test for module in MODULES for name, test in vars(module).items() if name.startswith("test_")]


@pytest.mark.filterwarnings("ignore::eigenfield.AccuracyWarning")
@pytest.mark.parametrize("test", THEIR_TESTS)
def test_the_tests_of_mpmath(test, monkeypatch):
    importlib.import_module("random").seed(1)
    for name in ours.__all__:
        monkeypatch.setattr(mp, name, getattr(ours, name))
    test()


@pytest.mark.parametrize("name", ours.__all__)
def test_signatures(name):
    def shape(function):
        return [(parameter.name, parameter.default) for parameter in inspect.signature(function).parameters.values()]

    assert shape(getattr(ours, name)) == shape(getattr(mpmath, name))


def test_every_bit_crosses_both_ways():
    with mp.workprec(20_000):
        x = mp.ldexp(mp.pi, -70_000)
        assert ours.eigsy(mp.matrix([[x]]), eigvals_only=True)[0] == x
        assert ours.eig(mp.matrix([[mp.mpc(x, -x)]]), right=False) == [mp.mpc(x, -x)]


def test_left_vectors_invert_the_right_ones_and_the_input_stays():
    with mp.workdps(60):
        a = mp.matrix([[1, 2, 0], [-3, 1, 1j], [0, 1, 5]])
        values, left, right = ours.eig(a, left=True, overwrite_a=True)
        assert mp.mnorm(left * right - mp.eye(3)) < 1e-55 and mp.mnorm(right * mp.diag(values) * left - a) < 1e-55


def test_only_the_upper_triangle_is_read():
    a = mp.matrix([[1, 2], [7, 4]])
    with pytest.warns(RuntimeWarning, match="upper triangle"):
        assert mp.mnorm(ours.eigsy(a + mp.eye(2), True) - mp.eigsy(a + mp.eye(2), True)) < 1e-14


def test_lost_digits_are_a_warning_that_names_the_precision():
    with pytest.warns(AccuracyWarning, match=r"mp\.prec = \d+") as caught:
        ours.eigsy(mp.hilbert(20))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "qtype", ["legendre", "legendre01", "hermite", "laguerre", "glaguerre", "chebyshev1", "chebyshev2", "jacobi"]
)
def test_even_the_tiny_weights_have_all_digits(qtype):
    with mp.workdps(30):
        rule = ours.gauss_quadrature(31, qtype, 0.25, -0.5)
    with mp.workdps(90):
        for got, want in zip(rule, mp.gauss_quadrature(31, qtype, 0.25, -0.5), strict=True):
            assert all(abs(x - y) <= 1e-30 * abs(y) + 1e-80 for x, y in zip(got, want, strict=True))


def test_bad_input():
    for call in (
        lambda: ours.eig(mp.matrix(2, 3)),
        lambda: ours.eigsy(mp.matrix([[1j]])),
        lambda: ours.svd(mp.matrix([[mp.inf]])),
        lambda: ours.gauss_quadrature(3, "simpson"),
        lambda: ours.gauss_quadrature(3, "glaguerre", -1),
    ):
        with pytest.raises(ValueError):
            call()
