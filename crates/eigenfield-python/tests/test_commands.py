"""The functions of the package: what goes in, what comes out, and how they fail."""

import _thread
import doctest
import multiprocessing
import pickle
import re
import runpy
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import eigenfield as ef
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from mpmath import mp

CRATE = Path(__file__).parents[1]
A = np.array([[4.0, 1, 2], [0, 3, -1], [5, 1, 6]])
FORMS = [
    A,
    np.asfortranarray(A),
    np.repeat(A, 2, axis=1)[:, ::2],
    A[::-1, ::-1].copy()[::-1, ::-1],
    A.astype(">f8"),
    A.astype(np.int8),
    A.astype(complex),
    A.astype(object),
    A.astype(np.longdouble),
    scipy.sparse.csr_array(A),
    scipy.sparse.coo_matrix(A.astype(complex)),
    mp.matrix(A.tolist()),
    sympy.Matrix(A.astype(int)),
    [[4, "1", Fraction(2)], (0, Decimal("3.0"), -1.0), np.array([5, 1, 6])],
    "[4 1 2; 0 3 -1; 5 1 6]",
]


@pytest.mark.parametrize("a", FORMS, ids=range(len(FORMS)))
def test_every_form_is_the_same_matrix(a):
    assert ef.matrix_power(a, exponent=1, exact=True).value == sympy.Matrix(A.astype(int))


def test_a_float_is_the_binary_number_that_it_is():
    def same(x):
        return ef.info([[x]], exact=True).trace

    assert same(0.1) == sympy.Rational(0.1) != same("0.1") == sympy.Rational(1, 10)
    assert same(5e-324) == sympy.Rational(1, 2**1074) and same(1 + 2j) == 1 + 2 * sympy.I
    assert same(7**6000) == 7**6000 and ef.info(np.array([[2**62 + 1]]), exact=True).trace == 2**62 + 1
    assert ef.sturm([[1]], at=0.1, exact=True).sequence[1] == 1 - same(0.1)


def test_the_precision_of_the_input_is_that_of_the_output():
    for dtype, values, vectors in (("f4", "f4", "f4"), ("f8", "f8", "f8"), ("c8", "f4", "c8")):
        a = np.array([[2, 1j], [-1j, 2]] if dtype == "c8" else [[2, 1], [1, 2]], dtype=dtype)
        result = ef.eig(a, vectors=True)
        assert (result.eigenvalues.dtype, result.eigenvectors.dtype) == (values, vectors)
        assert np.allclose(a @ result.eigenvectors, result.eigenvectors * [1, 3], atol=1e-6)
    with mp.workdps(50):
        root = ef.eig(mp.matrix([[0, 2], [1, 0]])).eigenvalues[1]
    assert root._mpf_[3] > 150 and abs(mp.fsub(mp.fmul(root, root, exact=True), 2, exact=True)) < 1e-49


def test_pencils_selections_and_letters():
    assert list(ef.eig(np.diag([6.0, 1]), np.diag([2.0, 0])).eigenvalues) == [3, np.inf]
    assert ef.eig([[6, 0], [0, 1]], [[2, 0], [0, 0]], digits=5).eigenvalues == [3, mp.inf]
    line = scipy.sparse.diags([-1.0, 2, -1], [-1, 0, 1], shape=(999, 999))
    assert np.allclose(ef.eig(line, index=(500, 500)).eigenvalues, 2) and len(ef.eig(line, count=3).residuals) == 3
    assert np.allclose(ef.polyeig([[4]], [[0]], [[1]]).eigenvalues, [-2j, 2j])
    a = sympy.Symbol("a")
    assert list(ef.charpoly(sympy.Matrix([[1, a], [1, 2]])).coefficients) == [1, -3, 2 - a]
    assert list(ef.eig("[1 a; 1 2]", let={"a": 2}, exact=True).eigenvalues) == [0, 3]
    rotation = sympy.Matrix([[1, -2], [1, 3]])
    assert (ef.matrix_exp(rotation, exact=True).formula.diff("t").subs("t", 0) - rotation).is_zero_matrix


def test_a_proven_disc_holds_its_eigenvalue_in_binary_too():
    result = ef.eig([["0.1"]], digits=30)
    with mp.workprec(1000):
        assert 0 < abs(result.eigenvalues[0] - mp.mpf("0.1")) <= result.radii[0] < 1e-29


def test_a_proven_exponential_holds_its_entries_in_binary_too():
    result = ef.matrix_exp("[0 0.1 0; 0 0 0; 0 0 0]", digits=30)
    with mp.workprec(1000):
        assert 0 < abs(result.value[0, 1] - mp.mpf("0.1")) <= result.radius[0, 1] < 1e-29
        assert result.value[1, 0] == result.radius[1, 0] == 0
        result = ef.matrix_exp("[pi]", at=2, digits=30)
        assert abs(result.value[0, 0] - mp.exp(2 * mp.pi)) <= result.radius[0, 0] < 1e-26


def test_failures():
    for bad in ([[1, 2], [3]], [[1, 2]], [[np.nan]], np.array([[np.inf]]), [["x+"]], [[None]], [], np.ones((2, 2, 2))):
        with pytest.raises(ValueError):
            ef.eig(bad)
    for bad in (mpmath.iv.matrix([[1]]), [[sympy.Symbol("z", imaginary=True)]]):
        with pytest.raises(ValueError):
            ef.info(bad)
    with pytest.raises(TypeError):
        ef.eig(A, vectros=True)
    with pytest.raises(ValueError, match="bits= takes a whole number"):
        ef.eig(A, bits=1)
    with pytest.raises(ef.ConvergenceError) as caught:
        ef.power(A, max_steps=3)
    assert [step.k for step in pickle.loads(pickle.dumps(caught.value)).result.steps] == [0, 1, 2, 3]
    with pytest.raises(ef.LimitError):
        ef.rqi(A, steps=30, exact=True, budget=100)
    with pytest.warns(ef.AccuracyWarning, match="digits") as caught:
        ef.eig([[1, 1], [1e-30, 1]], no_balance=True)
    assert caught[0].filename == __file__


def solve(scale):
    return [ef.eig(scale * A, vectors=True, **field) for field in ({}, {"bits": 200}, {"digits": 40})]


def test_results_pickle_and_forked_workers_have_threads_of_their_own():
    here = solve(2)
    ef.eig(np.random.default_rng(0).random((300, 300)))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        there = pool.map_async(solve, [2, 3]).get(60)[0]
    for own, other in zip(here, there, strict=True):
        assert list(own.eigenvalues) == list(other.eigenvalues) and own.eigenvectors[1, 2] == other.eigenvectors[1, 2]
        assert (repr(own), own._repr_latex_()) == (repr(other), other._repr_latex_())


def test_results_that_release_764a158_pickled_still_open() -> None:
    stored = pickle.loads((CRATE.parents[1] / "tests/fixtures/764a158/results.pickle").read_bytes())
    double, precise, proven, exact = stored
    assert np.allclose(double.eigenvalues, [1, 3]) and np.allclose(abs(double.eigenvectors), 0.5**0.5)
    assert abs(precise.eigenvalues[1] - 3) < 1e-55 and abs(proven.eigenvalues[1] - 3) <= proven.radii[1] < 1e-38
    assert list(exact.eigenvalues) == [1, 3] and all("eigenvalues" in repr(result) for result in stored)


def test_linear_systems() -> None:
    assert np.allclose(A @ ef.solve(A, np.array([1.0, 2, 3])).solution, [[1], [2], [3]])
    assert list(ef.solve([[2, 1], [1, 3]], rhs=[1, 2], exact=True).solution) == [Fraction(1, 5), Fraction(3, 5)]
    with pytest.raises(ValueError, match="singular"):
        ef.solve([[1, 2], [2, 4]], [1, 0])


def test_notebooks_get_latex_and_pictures():
    assert r"\frac{41}{17}" in ef.qr_algorithm("[1 -1 0; -1 1 1; 0 1 1]", steps=4, exact=True)._repr_latex_()
    assert ef.gershgorin(A, plot=True)._repr_svg_().lstrip().startswith("<svg")


def test_long_work_lets_other_threads_run_and_stops_at_an_interrupt():
    stages = []

    def interrupt(stage, *_):
        stages.append(stage)
        thread = threading.Thread(target=_thread.interrupt_main)
        thread.start()
        thread.join()

    with pytest.raises(KeyboardInterrupt):
        ef.power([[1, 0], [0, "0.9999999999"]], steps=10**7, last=True, bits=100_000, progress=interrupt, threads=1)
    assert stages and ef.eig([[2]], threads=1).eigenvalues[0] == 2


def test_libraries_are_imported_only_when_needed_and_the_command_runs():
    script = "import sys, eigenfield; eigenfield.eig('[1]', bits=64).eigenvalues; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, text=True).stdout.split()
    assert "mpmath" in loaded and not {"numpy", "sympy", "scipy"} & set(loaded)
    done = subprocess.run([sys.executable, "-m", "eigenfield", "eig", "[1 2]"], capture_output=True, check=False)
    assert done.returncode == 2 and b"square" in done.stderr


def test_sheets():
    sheet = "command = 'eig'\nmatrix = '[1 2; 2 1]'\nclaims = { eigenvalues = [-1, 4] }"
    assert [(claim.verdict, claim.wrong[0].right) for claim in ef.check(sheet).claims] == [("wrong", 3)]


def test_the_stubs_are_those_of_the_commands():
    written = (CRATE / "python/eigenfield/__init__.pyi").read_text()
    assert written == runpy.run_path(CRATE / "stubs.py")["stubs"](), "run stubs.py"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_docs(page):
    text = "\n\n".join(re.findall(r"```pycon\n(.*?)```", (CRATE.parents[1] / page).read_text(), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    with mp.workprec(53):
        outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted and not outcome.failed
