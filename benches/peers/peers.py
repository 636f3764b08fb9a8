"""peers.py JOB FILE [ARGUMENT...]: prints the seconds that a Python peer takes, and its peak bytes.

FILE has the order, then the entries row by row: of one matrix, or of the two of a pencil.
"""

import importlib
import math
import os
import re
import resource
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import flint
import mpmath
import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg
import sympy


def best(work: Callable[[], object]) -> float:
    """The least time of as many runs as fit in a second, and of at least three if they are short."""
    if "PACED" in os.environ:
        # The caller asks for each run with a line, between runs of its own.
        for _ in sys.stdin:
            print(timeit.timeit(work, number=1), flush=True)
        sys.exit()
    times: list[float] = []
    while sum(times) < 1 or (len(times) < 3 and sum(times) < 2):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def rows(path: str, matrix: int = 0) -> list[list[str]]:
    order, *words = Path(path).read_text().split()
    n = int(order)
    return [words[i * n : (i + 1) * n] for i in range(matrix * n, (matrix + 1) * n)]


def lapack(path: str, dtype: str, kind: str, vectors: str) -> float:
    parse = complex if dtype == "complex128" else float
    a = np.array([[parse(word.replace("i", "j")) for word in row] for row in rows(path)], dtype=dtype)
    wanted = vectors == "true"
    if dtype == "float32":
        # numpy would solve in double precision.
        if kind == "symmetric":
            return best(lambda: scipy.linalg.eigh(a, eigvals_only=not wanted, driver="evd", check_finite=False))
        return best(lambda: scipy.linalg.eig(a, right=wanted, check_finite=False))
    solvers: dict[bool, Any] = {True: np.linalg.eig, False: np.linalg.eigvals}
    if kind == "symmetric":
        solvers = {True: np.linalg.eigh, False: np.linalg.eigvalsh}
    return best(lambda: solvers[wanted](a))


def doubles(path: str) -> Any:
    """The square matrix in a FILE of raw doubles, column after column."""
    entries = np.fromfile(path)
    return entries.reshape(math.isqrt(entries.size), -1).T


def lapack_doubles(path: str, kind: str, vectors: str) -> float:
    a = doubles(path)
    if kind == "general":
        return best(lambda: np.linalg.eig(a))
    if kind == "symmetric":
        return best(lambda: np.linalg.eigh(a) if vectors == "true" else np.linalg.eigvalsh(a))
    d, e = np.diag(a).copy(), np.diag(a, 1).copy()
    return best(lambda: scipy.linalg.lapack.dsterf(d, e))


def package_eig(path: str) -> float:
    a, package = np.ascontiguousarray(doubles(path)), importlib.import_module("eigenfield")
    return best(lambda: package.eig(a, vectors=True).eigenvectors)


def mp_call(path: str, module: str, function: str, bits: str) -> float:
    mpmath.mp.prec = int(bits)
    a, solver = mpmath.matrix(rows(path)), getattr(importlib.import_module(module), function)
    return best(lambda: solver(a))


def lapack_pencil(path: str, kind: str) -> float:
    a, b = (np.array(rows(path, matrix), dtype=float) for matrix in (0, 1))
    solver: Any = scipy.linalg.eigh if kind == "symmetric" else scipy.linalg.eig
    return best(lambda: solver(a, b, check_finite=False))


def lapack_svd(path: str) -> float:
    a = np.array(rows(path), dtype=float)
    return best(lambda: np.linalg.svd(a, full_matrices=False))


def balls(path: str, bits: str) -> Any:
    flint.ctx.prec = int(bits)
    return flint.arb_mat([[flint.arb(word).mid() for word in row] for row in rows(path)])


def complex_balls(words: list[list[str]], bits: int) -> Any:
    def ball(word: str) -> Any:
        parts = re.fullmatch(r"(.*\d)\+?((?<!e)[-+].*)i", word)
        return (flint.acb(parts[1], parts[2].lstrip("+")) if parts else flint.acb(word)).mid()

    flint.ctx.prec = bits
    return flint.acb_mat([[ball(word) for word in row] for row in words])


def flint_eig(path: str, bits: str) -> float:
    a = complex_balls(rows(path), int(bits))
    return best(lambda: a.eig(right=True, algorithm="approx"))


def flint_pencil(path: str, bits: str) -> float:
    a, b = (complex_balls(rows(path, matrix), int(bits)) for matrix in (0, 1))
    quotient = b.solve(a, algorithm="approx")
    return best(lambda: quotient.eig(right=True, algorithm="approx"))


def flint_certified(path: str, digits: str) -> float:
    """Only the first precision that proves the digits is timed."""
    for bits in (256, 512, 1024, 2048):
        a, start = complex_balls(rows(path), bits), time.perf_counter()
        values = a.eig(nonstop=True, algorithm="vdhoeven_mourrain")
        seconds = time.perf_counter() - start
        if all(z.is_finite() and z.rel_accuracy_bits() > 3.33 * int(digits) for z in values):
            return seconds
    return float("inf")


def flint_product(path: str, bits: str) -> float:
    a = balls(path, bits)
    return best(lambda: a * a)


def flint_solve(path: str, bits: str, job: str) -> float:
    """FLINT's approximate inverse is its approximate solution for the identity."""
    a = balls(path, bits)
    n = a.nrows()
    side = flint.arb_mat(n, n, 1) if job == "inverse" else flint.arb_mat([[1]] * n)
    return best(lambda: a.solve(side, algorithm="approx"))


def flint_charpoly(path: str) -> float:
    a = flint.fmpz_mat([[int(word) for word in row] for row in rows(path)])
    return best(lambda: a.charpoly().factor())


def orthonormal(x: Any, basis: list[Any]) -> Any:
    for q in basis:
        x = (x - q * sympy.expand(q.dot(x))).expand()
    return (x * sympy.radsimp(1 / sympy.sqrt(sympy.expand(x.dot(x))))).expand()


def sympy_job(path: str, job: str) -> float:
    a = sympy.Matrix(rows(path)).applyfunc(sympy.Integer)
    start = time.perf_counter()
    if job == "charpoly":
        a.charpoly().factor_list()
    elif job == "householder":
        a.upper_hessenberg_decomposition()
    elif job == "arnoldi":
        basis = [sympy.eye(a.rows)[:, 0]]
        while len(basis) < a.rows:
            basis.append(orthonormal(a * basis[-1], basis))
    else:
        for _ in range(50):
            q, r = a.QRdecomposition()
            a = (r * q).expand()
    return time.perf_counter() - start


def eigsh(_: str, dimensions: str, side: str, target: str, count: str) -> float:
    m = int(side)
    a = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(m, m))
    a = (scipy.sparse.kronsum(a, a) if dimensions == "2" else a).tocsc()
    return best(lambda: scipy.sparse.linalg.eigsh(a, k=int(count), sigma=float(target)))


def arpack(path: str, count: str, target: str) -> float:
    """FILE has a row, a column and a value on each line. The target "none" asks for the largest."""
    i, j, values = np.fromfile(path, sep=" ").reshape(-1, 3).T
    a = scipy.sparse.csr_matrix((values, (i.astype(int), j.astype(int))))
    del i, j, values
    solver: Any = scipy.sparse.linalg.eigs if (a != a.T).nnz else scipy.sparse.linalg.eigsh
    sigma = None if target == "none" else float(target)
    a = a if sigma is None else a.tocsc()
    return best(lambda: solver(a, k=int(count), sigma=sigma))


JOBS: dict[str, Callable[..., float]] = {
    job.__name__: job
    for job in (
        lapack,
        lapack_doubles,
        package_eig,
        mp_call,
        lapack_pencil,
        lapack_svd,
        flint_eig,
        flint_pencil,
        flint_certified,
        flint_product,
        flint_solve,
        flint_charpoly,
        sympy_job,
        eigsh,
        arpack,
    )
}

if __name__ == "__main__":
    print(JOBS[sys.argv[1]](*sys.argv[2:]), 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
