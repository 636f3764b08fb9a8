"""The eigensolvers of mpmath, with its signatures and its precision `mp.prec`.

    from eigenfield.mp import eig, eigsy

No argument is changed, whatever `overwrite_a` says. A result that may have lost more than half of its digits comes with an
`eigenfield.AccuracyWarning`.
"""

import operator
from typing import Any

from mpmath import mp

from eigenfield import _commands, _inputs, _native, _outputs, _progress
from eigenfield._errors import warn
from eigenfield._result import Result

__all__ = ["eig", "eigh", "eighe", "eigsy", "gauss_quadrature", "hessenberg", "schur", "svd", "svd_c", "svd_r"]

Matrix = Any


def _rows(a: Matrix) -> list[list[Any]]:
    return (a if isinstance(a, mp.matrix) else mp.matrix(a)).tolist()  # type: ignore[no-any-return]


def _explained(warning: str, command: str) -> str:
    prover = f"eigenfield.{'svd' if command == 'svd' else 'eig'}(A, digits=…)"
    return warning.replace("--digits to prove them, or --bits", f"{prover} to prove them, or mp.prec =")


def _run(command: str, rows: list[list[Any]], *flags: str, depth: int = 3) -> Result:
    options = [("bits", str(max(mp.prec, 8))), *((flag, "true") for flag in flags)]
    source = _inputs.matrix(rows, _inputs.Hints())
    report = _progress.run(lambda control: _native.run(command, [source], options, [], False, control))
    return _commands.finished(report, False, lambda warning: _explained(warning, command), depth)


def _adjoint(result: Result, key: str) -> Matrix:
    """The conjugate transpose of an item, without the rounding of arithmetic."""
    _, _, (rows, cols), entries = result._items[key]
    by_rows = (entries[i + j * rows] for i in range(rows) for j in range(cols))
    return _outputs.float_matrix(cols, rows, _outputs.floats([(re, im and (1 - im[0], *im[1:])) for re, im in by_rows]))


def _check_real(rows: list[list[Any]], name: str) -> list[list[Any]]:
    if any(isinstance(x, mp.mpc) and x.imag for row in rows for x in row):
        raise ValueError(f"the matrix is complex, so it needs {name}")
    return rows


def eig(A: Matrix, left: bool = False, right: bool = True, overwrite_a: bool = False) -> Any:
    """The list E of the eigenvalues, ascending by real part, alone or as (E, ER), (E, EL) or (E, EL, ER).

    The columns of ER are right eigenvectors of unit length. The rows of EL are left ones, with EL[i, :] * ER[:, i] = 1
    unless the eigenvalue is defective.
    """
    rows = _rows(A)
    result = _run("eig", rows, *(("vectors", "left", "dual") if left else ("vectors",) if right else ()))
    values = result.eigenvalues
    if any(isinstance(x, mp.mpc) for row in [values, *rows] for x in row):
        values = [x if isinstance(x, mp.mpc) else mp.make_mpc((x._mpf_, mp.zero._mpf_)) for x in values]
    vectors = [*([_adjoint(result, "left_eigenvectors")] if left else []), *([result.eigenvectors] if right else [])]
    return (values, *vectors) if vectors else values


def _hermitian(rows: list[list[Any]], eigvals_only: bool) -> Any:
    """Solves the matrix that the upper triangle stands for."""
    if rows and len(rows) == len(rows[0]):
        gaps = []
        for i, row in enumerate(rows):
            for j in range(i + 1):
                above = rows[j][i]
                if isinstance(above, mp.mpc):
                    above = (
                        above.real if i == j else mp.make_mpc((above._mpc_[0], mp.fneg(above.imag, exact=True)._mpf_))
                    )
                if row[j] != above and row[j]:
                    gaps.append(abs(row[j] - above))
                row[j] = above
        if gaps and max(gaps) > mp.sqrt(mp.eps) * max(abs(x) for row in rows for x in row):
            warn("The matrix is not Hermitian; only its upper triangle is read.", RuntimeWarning, 2)
    result = _run("eig", rows, *(() if eigvals_only else ("vectors",)), depth=4)
    values = _outputs.float_matrix(len(rows), 1, result.eigenvalues)
    return values if eigvals_only else (values, result.eigenvectors)


def eigsy(A: Matrix, eigvals_only: bool = False, overwrite_a: bool = False) -> Any:
    """The ascending eigenvalues E of a real symmetric matrix as one column, or (E, Q) with A = Q diag(E) Qᵀ."""
    return _hermitian(_check_real(_rows(A), "eighe"), eigvals_only)


def eighe(A: Matrix, eigvals_only: bool = False, overwrite_a: bool = False) -> Any:
    """The ascending eigenvalues E of a Hermitian matrix as one column, or (E, Q) with A = Q diag(E) Q*."""
    return _hermitian(_rows(A), eigvals_only)


def eigh(A: Matrix, eigvals_only: bool = False, overwrite_a: bool = False) -> Any:
    """`eigsy` or `eighe`, whichever fits."""
    return _hermitian(_rows(A), eigvals_only)


def hessenberg(A: Matrix, overwrite_a: bool = False) -> tuple[Matrix, Matrix]:
    """(Q, H) with A = QHQ*, Q unitary and H zero below its subdiagonal."""
    result = _run("hessenberg", _rows(A), "last")
    return result.Q, result.H


def schur(A: Matrix, overwrite_a: bool = False) -> tuple[Matrix, Matrix]:
    """(Q, R) with A = QRQ*, Q unitary and R upper triangular, also for a real matrix with complex eigenvalues."""
    result = _run("schur", _rows(A), "complex")
    return result.Q, result.T


def _singular(rows: list[list[Any]], full_matrices: bool, compute_uv: bool) -> Any:
    result = _run("svd", rows, *(["full-vectors" if full_matrices else "vectors"] if compute_uv else []), depth=4)
    values = _outputs.float_matrix(len(result.singular_values), 1, result.singular_values)
    return (result.U, values, _adjoint(result, "V")) if compute_uv else values


def svd(A: Matrix, full_matrices: bool = False, compute_uv: bool = True, overwrite_a: bool = False) -> Any:
    """The descending singular values S as one column, or (U, S, V) with A = U diag(S) V. With `full_matrices`, U and V are square."""
    return _singular(_rows(A), full_matrices, compute_uv)


def svd_r(A: Matrix, full_matrices: bool = False, compute_uv: bool = True, overwrite_a: bool = False) -> Any:
    """`svd` of a real matrix."""
    return _singular(_check_real(_rows(A), "svd_c"), full_matrices, compute_uv)


def svd_c(A: Matrix, full_matrices: bool = False, compute_uv: bool = True, overwrite_a: bool = False) -> Any:
    """`svd` of a complex matrix."""
    return _singular(_rows(A), full_matrices, compute_uv)


def gauss_quadrature(n: int, qtype: str = "legendre", alpha: Any = 0, beta: Any = 0) -> tuple[Matrix, Matrix]:
    """The ascending nodes and the weights of Gauss's rule with n points, each as one column.

    `qtype` is legendre, legendre01, hermite, laguerre, glaguerre (with `alpha`), chebyshev1, chebyshev2, or jacobi (with
    `alpha` and `beta`).
    """
    family, *exponents = {
        "legendre": ("jacobi", 0, 0),
        "chebyshev1": ("jacobi", -0.5, -0.5),
        "chebyshev2": ("jacobi", 0.5, 0.5),
        "laguerre": ("laguerre", 0, 0),
        "glaguerre": ("laguerre", alpha, 0),
    }.get(qtype, (qtype, alpha, beta))
    parts, count = [_inputs.binary(mp.mpf(x)._mpf_)[::2] for x in exponents], max(operator.index(n), 0)
    rule = _progress.run(lambda control: _native.quadrature(family, count, parts, mp.prec, control))
    nodes, weights = (_outputs.float_matrix(count, 1, _outputs.floats([(x, None) for x in part])) for part in rule)
    return nodes, weights
