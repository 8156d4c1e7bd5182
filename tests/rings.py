"""Arrays over number fields, in arithmetic of the tests' own, written as text. No library code.

A ring is ℤ with independent numbers adjoined, each given by its text and its monic polynomial.
"""

import random
import re
from itertools import product
from math import prod

import mpmath
import numpy as np
from disguise import parts_of
from flint import fmpz_mat, fmpz_mpoly_ctx

MP = mpmath.mp.clone()
MP.dps = 80


class Ring:
    def __init__(self, *generators):
        self.texts = [text for text, _ in generators]
        self.context = fmpz_mpoly_ctx.get(("g", len(generators)))
        self.gens = self.context.gens()
        pairs = zip(generators, self.gens, strict=True)
        self.relations = [sum(c * x**k for k, c in enumerate(f)) for (_, f), x in pairs]
        self.exponents = list(product(*(range(len(f) - 1) for _, f in generators)))
        self.basis = [self.context.term(1, exponents) for exponents in self.exponents]
        self.degree = len(self.basis)

    def __repr__(self):
        return ",".join(self.texts)

    def reduced(self, number):
        number = number + self.context.constant(0)
        for relation in self.relations:
            number %= relation
        return number

    def random(self, shape, rng, size=2):
        draws = (sum(rng.randint(-size, size) * x for x in self.basis) for _ in range(prod(shape)))
        return np.fromiter(draws, object).reshape(shape)

    def trace(self, number):
        pairs = zip(self.basis, self.exponents, strict=True)
        return sum(int(self.reduced(number * x)[exponents]) for x, exponents in pairs)

    def trace_form(self, array, first_axis=0):
        """The integer array Tr(x·y·z·…·entry), whose axes from the first given count x, y, z, …."""
        order, shape = array.ndim - first_axis, array.shape
        longer = shape[:first_axis] + tuple(n * self.degree for n in shape[first_axis:])
        form = np.zeros(longer, object)
        for powers in product(range(self.degree), repeat=order):
            factor = prod(self.basis[k] for k in powers)
            places = (slice(None),) * first_axis + tuple(
                slice(k, None, self.degree) for k in powers
            )
            form[places] = np.frompyfunc(lambda x, f=factor: self.trace(x * f), 1, 1)(array)
        return form

    def invertible(self, dim, rng, size=2):
        while True:
            matrix = self.random((dim, dim), rng, size)
            if fmpz_mat(self.trace_form(matrix).tolist()).rank() == dim * self.degree:
                return matrix

    def apply(self, matrix, array, axis):
        moved = np.moveaxis(np.tensordot(matrix, array, (1, axis)), 0, axis)
        return np.frompyfunc(self.reduced, 1, 1)(moved)

    def disguise(self, tensor, seed=0, *, symmetric=False, first_axis=0, size=2):
        """An integer tensor, or an array over this ring, in random bases over this ring."""
        rng = random.Random(seed)
        array = tensor if isinstance(tensor, np.ndarray) else parts_of(tensor)[0]
        shared = self.invertible(array.shape[-1], rng, size) if symmetric else None
        for axis in range(first_axis, array.ndim):
            basis = shared if symmetric else self.invertible(array.shape[axis], rng, size)
            array = self.apply(basis, array, axis)
        return array

    def written(self, array, texts=None):
        """Nested lists of strings. Other `texts` for the generators give a Galois conjugate."""

        def text(number):
            terms = []
            for exponents, coefficient in self.reduced(number).terms():
                pairs = zip(texts or self.texts, exponents, strict=True)
                factors = [x if k == 1 else f"({x})^{k}" for x, k in pairs if k]
                terms.append("*".join([f"{int(coefficient):+}", *factors]))
            return "".join(terms).removeprefix("+") or "0"

        return np.frompyfunc(text, 1, 1)(array).tolist()


def square_root(n):
    return f"sqrt({n})", (-n, 0, 1)


SQRT2 = Ring(square_root(2))
OMEGA = Ring(("exp(2*pi*i/3)", (1, 1, 1)))
CBRT2 = Ring(("2^(1/3)", (-2, 0, 0, 1)))
ZETA8 = Ring(("E(8)", (1, 0, 0, 0, 1)))
RINGS = [SQRT2, OMEGA, CBRT2, ZETA8]
CONJUGATES = {
    SQRT2: ["(-sqrt(2))"],
    OMEGA: ["exp(-2*pi*i/3)"],
    CBRT2: ["2^(1/3)*E(3)", "2^(1/3)*E(3)^2"],
    ZETA8: ["E(8)^3", "E(8)^5", "E(8)^7"],
}


def numeric(text):
    """The value of an entry that the library wrote, by SymPy, to 80 digits."""
    import sympy

    def root(polynomial, near):
        with MP.workdps(150):
            roots = MP.polyroots(
                list(map(int, sympy.Poly(polynomial).all_coeffs())), maxsteps=500, extraprec=500
            )
            best = min(roots, key=lambda z: abs(z - complex(near)))
            return sympy.Float(str(best.real), 150) + sympy.I * sympy.Float(str(best.imag), 150)

    spelled = re.sub(r"(?<=[0-9.])i\b", "*i", str(text))
    names = {"i": sympy.I, "root": root, "E": lambda n: sympy.exp(2 * sympy.pi * sympy.I / n)}
    real, imag = sympy.sympify(spelled, names, rational=True).evalf(90).as_real_imag()
    return MP.mpc(MP.mpf(str(real.evalf(90))), MP.mpf(str(imag.evalf(90))))


def numerics(nested):
    return np.frompyfunc(numeric, 1, 1)(np.array(nested, object))
