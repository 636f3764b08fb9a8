"""families.py NAME N BITS: prints the order and the entries of a matrix that needs high precision.

A pencil is printed as two matrices, one after the other.
"""

import itertools
import math
import sys
from collections.abc import Callable
from typing import Any

import flint
import mpmath as mp

Matrix = Any


def table(n: int, entry: Callable[[int, int], Any]) -> Matrix:
    return mp.matrix([[entry(i, j) for j in range(n)] for i in range(n)])


def jacobi(n: int, diagonal: Callable[[int], Any], link: Callable[[int], Any]) -> Matrix:
    """The symmetric tridiagonal matrix in which link(k) joins k - 1 and k."""
    return table(n, lambda i, j: diagonal(i) if i == j else link(max(i, j)) if abs(i - j) == 1 else 0)


def oscillator(states: range, frequency: int, power: int, strength: Any) -> Matrix:
    """p² + strength·x^power, by applying the ladder operators to each state."""

    def ladder(state: dict[int, Any], sign: int) -> dict[int, Any]:
        result: dict[int, Any] = {}
        for k, weight in state.items():
            result[k + 1] = result.get(k + 1, 0) + weight * mp.sqrt(k + 1)
            if k > 0:
                result[k - 1] = result.get(k - 1, 0) + sign * weight * mp.sqrt(k)
        return result

    def entry(i: int, j: int) -> Any:
        bra, ket = states[max(i, j)], states[min(i, j)]
        if bra - ket > power:
            return 0
        position = {ket: strength / mp.sqrt(2 * frequency) ** power}
        for _ in range(power):
            position = ladder(position, 1)
        return position.get(bra, 0) - ladder(ladder({ket: mp.mpf(frequency) / 2}, -1), -1).get(bra, 0)

    return table(len(states), entry)


def rounded(x: Any) -> Any:
    return mp.mpf(int(x.p)) / int(x.q)


def helium_pencil(n: int) -> tuple[Matrix, Matrix]:
    """The energy and the overlap of Hylleraas's functions sᵃtᵇuᶜ·exp(-5s/2), for even b."""
    s, t, u = flint.fmpq_mpoly_ctx.get(("s", "t", "u"), "lex").gens()
    powers = ((w - b - c, b, c) for w in itertools.count() for b in range(0, w + 1, 2) for c in range(w - b + 1))
    basis = [s**a * t**b * u**c for a, b, c in itertools.islice(powers, n)]
    slopes = [(f.derivative(0) - f * flint.fmpq(5, 2), f.derivative(1), f.derivative(2)) for f in basis]
    volume = u * (s * s - t * t)

    def integral(p: Any) -> Any:
        total = flint.fmpq(0)
        for exponents, weight in p.terms():
            a, b, c = map(int, exponents)
            total += weight * flint.fmpq(math.factorial(a + b + c + 2), (b + 1) * (b + c + 2) * 5 ** (a + b + c + 3))
        return rounded(total)

    def energy(i: int, j: int) -> Any:
        f, g = slopes[i], slopes[j]
        kinetic = volume * sum(x * y for x, y in zip(f, g, strict=True))
        kinetic += s * (u * u - t * t) * (f[0] * g[2] + f[2] * g[0]) + t * (s * s - u * u) * (f[1] * g[2] + f[2] * g[1])
        return integral(kinetic + (s * s - t * t - 8 * s * u) * basis[i] * basis[j])

    return table(n, energy), table(n, lambda i, j: integral(volume * basis[i] * basis[j]))


def orr_sommerfeld_pencil(n: int) -> tuple[Matrix, Matrix]:
    """Plane Poiseuille flow at Re = 10000 and wave number 1, on even Legendre modes that vanish with their slope."""
    legendre, x = flint.fmpq_poly.legendre_p, flint.fmpq_poly([0, 1])
    modes = [
        legendre(k) + (legendre(k + 4) * (2 * k + 3) - legendre(k + 2) * (4 * k + 10)) / (2 * k + 7)
        for k in range(0, 2 * n, 2)
    ]
    vorticity = [f - f.derivative().derivative() for f in modes]

    def gram(left: list[Any], right: list[Any]) -> Matrix:
        return table(n, lambda i, j: rounded(2 * (left[i] * right[j]).integral()(1)))

    transport = gram(modes, [(1 - x * x) * w - 2 * f for f, w in zip(modes, vorticity, strict=True)])
    return transport - gram(vorticity, vorticity) * mp.mpc(0, 1) / 10000, gram(modes, vorticity)


def standard(pencil: tuple[Matrix, Matrix], lost_bits: int = 0) -> Matrix:
    """L⁻¹AL⁻ᵀ for B = LLᵀ."""
    with mp.workprec(mp.mp.prec - lost_bits):
        inverse = mp.inverse(mp.cholesky(pencil[1], tol=0))
        return inverse * pencil[0] * inverse.T


def symmetric(a: Matrix) -> Matrix:
    return (a + a.T) / 2


FAMILIES: dict[str, Callable[[int], Any]] = {
    "quartic": lambda n: oscillator(range(0, 2 * n, 2), 8, 4, 1),
    "legendre": lambda n: jacobi(n, lambda _: 0, lambda k: k / mp.sqrt(4 * k * k - 1)),
    "hermite": lambda n: jacobi(n, lambda _: 0, lambda k: mp.sqrt(k / 2)),
    "mathieu": lambda n: jacobi(n, lambda k: (2 * (k - n // 2)) ** 2, lambda _: 25),
    "hilbert": mp.hilbert,
    "hankel": lambda n: table(n, lambda i, j: mp.factorial(i + j)),
    "entanglement": lambda n: table(n, lambda i, j: mp.sincpi(abs(i - j) / 2) / 2),
    "helium": lambda n: symmetric(standard(helium_pencil(n))),
    "helium_raw": lambda n: standard(helium_pencil(n), 64),
    "grcar": lambda n: table(n, lambda i, j: (0 <= j - i < 4) - (i - j == 1)),
    "frank": lambda n: table(n, lambda i, j: (n - max(i, j)) * (i - j < 2)),
    "clement": lambda n: table(n, lambda i, j: j * (j - i == 1) + (n - i) * (i - j == 1)),
    "orr_sommerfeld": lambda n: standard(orr_sommerfeld_pencil(n)),
    "pt_cubic": lambda n: oscillator(range(n), 4, 3, mp.mpc(0, 1)),
    "helium_pencil": helium_pencil,
    "orr_sommerfeld_pencil": orr_sommerfeld_pencil,
}


def text(z: Any, digits: int) -> str:
    real, imaginary = (mp.nstr(part, digits) for part in (mp.re(z), abs(mp.im(z))))
    return str(real) if mp.im(z) == 0 else f"{real}{'-' if mp.im(z) < 0 else '+'}{imaginary}i"


if __name__ == "__main__":
    order, bits = map(int, sys.argv[2:])
    mp.mp.prec = bits + 64
    built = FAMILIES[sys.argv[1]](order)
    print(order)
    for matrix in built if isinstance(built, tuple) else [built]:
        print(*(text(matrix[i, j], math.ceil(bits * math.log10(2)) + 1) for i in range(order) for j in range(order)))
