"""From any certificate of an exact rank to the two witnesses that a script and Coq can check.

A certificate may have neither: the descent proves a rank by a point and a cut. And its blow-up need
only come within one step of the rank, where the theorem asks for equality. So a new one is drawn.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, product, takewhile
from typing import Any, cast

from flint import fmpz

from ..certificate.checker import Verdict
from ..certificate.document import Node
from ..certificate.rank.free_rank import Ncrk, TupleEvidence
from ..certificate.rank.shrunk_subspace import ZeroBlock
from ..encoding import Json, Statement
from ..errors import within_limits
from ..exact.field import GAUSSIAN
from ..exact.tensor import Index, Tensor
from ..formats.common.assembly import CONSTANT_TERM, LINEAR_FORMS, permuted
from ..search.rank.sampler import Sampler
from ..search.rank.tuples import TupleSearch
from ..search.settings import settle
from ..spelling.field_names import generator_text
from ..symbolic.concise import identity
from ..symbolic.short_bases import can_shorten, short_basis
from . import coverage
from .triangular_factors import Residues, Rows, Triangular, factors

Square = list[list[int]]

# Coq computes faster with a small prime. One this many times the rank rarely loses a minor.
_PRIME_PER_RANK = 16
_SHORT_BITS = 8


@dataclass(frozen=True)
class RankProof:
    """`left`·M·`right` = 0, and the `substitution` has the rank `rank`·`size`.

    M is the `tensor`, whose slices have the `names` if the user wrote linear forms. The user
    wrote it times `factor`, if that is not empty. The `substitution` leaves out the variables that
    get zero. `eliminations` show the ranks of the substituted numerators, of `left` and of `right`.
    """

    tensor: Tensor
    names: tuple[str, ...] | None
    factor: str
    polynomial: Sequence[int]
    characteristic: int
    rank: int
    left: Tensor
    right: Tensor
    size: int
    substitution: dict[int, Square]
    ring: Residues
    eliminations: Sequence[Triangular]

    @property
    def root(self) -> str:
        return "i" if self.tensor.field is GAUSSIAN else generator_text(self.tensor.field)

    @classmethod
    def of(cls, kind: str, verdict: Verdict, certificate: Json) -> RankProof:
        problem = coverage.covered_problem(kind, verdict)
        tensor, rank = problem.tensor, int(verdict.lower)
        names = _names(certificate, tensor.shape[0])
        polynomial = (0, 1) if tensor.is_rational() else tensor.field.coefficients
        left, right = _zero_block(kind, verdict, problem, rank)
        constant = names.index(CONSTANT_TERM) if names and CONSTANT_TERM in names else None
        terms = max(map(coverage.terms_in, (left, right)))
        for prime, size, substitution in _draws(verdict, problem, certificate, constant):
            coverage.require_terms(kind, "a witness", max(terms, len(substitution) * size**2))
            if not (ring := Residues(prime, polynomial)).has_distinct_roots():
                continue
            matrices = (
                (_substituted(tensor, size, substitution, ring), rank * size),
                (_rows(left, ring), left.shape[0]),
                (_rows(right, ring), right.shape[1]),
            )
            found = list(takewhile(bool, (factors(rows, ring, k) for rows, k in matrices)))
            if len(found) == len(matrices):
                statement = tensor, names, _factor(certificate), polynomial, problem.modulus or 0
                return cls(
                    *statement, rank, left, right, size, substitution, ring, cast(Any, found)
                )
        raise coverage.NotCovered(kind, "no substitution within its limits was found")


def coefficients_in(tensor: Tensor) -> Iterator[tuple[Index, tuple[int, ...]]]:
    """Each nonzero numerator by its index, as the coefficients of γ⁰, γ¹, …."""
    positions = range(len(tensor.real)) if tensor.positions is None else tensor.positions
    for position, *coefficients in zip(positions, *tensor.layers(), strict=True):
        if any(coefficients):
            yield tensor.index(position), tuple(coefficients)


def _names(certificate: Json, how_many: int) -> tuple[str, ...] | None:
    """The variables that the certificate records, as identifiers. They only label the slices."""
    match certificate.get("run"):
        case {"notation": {"kind": kind, "variables": [*given]}} if kind == LINEAR_FORMS:
            plain = [re.sub(r"\W", "_", str(x), flags=re.ASCII) for x in given]
            names = [x if x[:1].isalpha() or x == CONSTANT_TERM else f"x{x}" for x in plain]
            if len(set(names)) < len(names):
                is_constant = names.count(CONSTANT_TERM) == 1
                names = [
                    x if x == CONSTANT_TERM and is_constant else f"x{k}"
                    for k, x in enumerate(names, start=1)
                ]
            return tuple(names) if len(names) == how_many else None
    return None


def _factor(certificate: Json) -> str:
    """The factor that was dropped from the input, if its text is safe within a comment."""
    match certificate.get("run"):
        case {"factor": str(text)}:
            is_safe = re.fullmatch(r"[\w+\-*/^(), .]{1,200}", text, re.ASCII)
            return text if is_safe else "an irrational number"
    return ""


def _zero_block(kind: str, verdict: Verdict, problem: Ncrk, rank: int) -> tuple[Tensor, Tensor]:
    """V and U, over the field of the entries themselves. They are empty if the rank is full."""
    tensor, evidence = problem.tensor, verdict.evidence
    _, rows, cols = tensor.shape
    block = evidence.zero_block if isinstance(evidence, TupleEvidence) else None
    if rank == min(rows, cols):
        block = ZeroBlock(Tensor((0, rows), ()), Tensor((0, cols), ()))
    elif rank == 0:
        block = ZeroBlock(identity(rows), identity(cols))
    elif (
        block is None
        or block.bound > rank
        or not all(_lies_within(side, tensor) for side in (block.left, block.right))
    ):
        search = TupleSearch(Statement(problem, {}), settle({}), None)
        search.prepare()
        with within_limits(), search.budget.until_stopped():
            search.run()
        block = search.summands.zero_block() if search.summands else None
        if block is None or block.bound > rank:
            raise coverage.NotCovered(kind, "no block of zeros within its limits was found")
    left, right = (
        short_basis(side)
        if problem.modulus is None and side.bits() > _SHORT_BITS and can_shorten(side)
        else replace(side, denominator=1)
        for side in (block.left, block.right)
    )
    return left, permuted(right, (1, 0))


def _lies_within(side: Tensor, tensor: Tensor) -> bool:
    return side.is_rational() or (not tensor.is_rational() and side.field == tensor.field)


def _draws(
    verdict: Verdict, problem: Ncrk, certificate: Json, constant: int | None
) -> Iterator[tuple[int, int, dict[int, Square]]]:
    """A prime, a size and random matrices. A blow-up that proves the rank shows where to begin."""
    (variables, *sides), least = problem.tensor.shape, 1
    used: Sequence[int] = sorted({index[0] for index, _ in coefficients_in(problem.tensor)})
    if verdict.evidence.lowers.get("blow-up") == verdict.exact:
        node = Node(certificate)["witnesses"]["blow_up"]
        least, entries = node["size"].integer(), node["matrices"].integers()
        area = len(entries) // variables
        used = [k for k in used if any(entries[k * area : (k + 1) * area])]
    sampler, attempts = Sampler(0, verdict.field, problem.modulus), count()
    for size in sampler.sizes(min(sides)):
        for _ in range(2 * ((whole := size * sampler.degree) >= least)):
            start = _PRIME_PER_RANK * whole * min(sides) * problem.tensor.field.degree
            # The input may have many small primes as factors, so a failure leads to a large one.
            start = int(sampler.arrays.integers(1 << 29, 1 << 30)) if next(attempts) % 2 else start
            prime = problem.modulus or next(p for p in count(start) if fmpz(p).is_prime())
            drawn = dict(zip(used, sampler.matrices(len(used), size, prime).tolist(), strict=True))
            if constant is not None:
                drawn[constant] = [[int(a == b) for b in range(whole)] for a in range(whole)]
            yield prime, whole, drawn


def _rows(matrix: Tensor, ring: Residues) -> Rows:
    rows: Rows = [{} for _ in range(matrix.shape[0])]
    for (i, j), coefficients in coefficients_in(matrix):
        rows[i][j] = ring.of(coefficients)
    return rows


def _substituted(tensor: Tensor, size: int, values: dict[int, Square], ring: Residues) -> Rows:
    rows: Rows = [defaultdict(int) for _ in range(tensor.shape[1] * size)]
    for (k, i, j), coefficients in coefficients_in(tensor):
        if k in values:
            residue = ring.of(coefficients)
            for a, b in product(range(size), repeat=2):
                rows[i * size + a][j * size + b] += residue * values[k][a][b]
    return rows
