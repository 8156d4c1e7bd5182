"""Witnesses that a reader can check: few digits, and small entries.

Each attempt is a whole certificate of the same claim, and counts only if the checker accepts it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from itertools import product
from math import gcd, lcm
from random import Random

from flint import fmpq, fmpq_mat

from .. import encoding
from ..certificate.checker import Verdict, check
from ..certificate.document import Node
from ..certificate.limits import CertificateError
from ..certificate.modular import PrimeField, fields_from, root_key
from ..certificate.rank import program
from ..certificate.rank.free_rank import ExpressionRank
from ..certificate.reduction import Reduction
from ..encoding import Json
from ..exact.arb_precision import workprec
from ..exact.matrix import RingMatrix
from ..exact.sparse import Matrix, dense
from ..formats.common.assembly import CONSTANT_TERM
from ..search.conclusion import conclude
from ..spelling.numbers import decimal_text, places_for
from ..symbolic.approximation import near_matrix
from ..symbolic.conversions import rows_of, select, stack
from ..symbolic.short_bases import can_shorten, short_basis
from .notation import LONGEST_SIDE, are_short

_LARGEST_ENTRY, _LARGEST_SIZE = 99, 6
_MOST_DIGITS, _MOST_ENTRIES, _MOST_SIMPLIFIED = 40, 1024, 300
_TRIES = 8


def is_legible(size: int, entries: list[int]) -> bool:
    """Whether a substitution is small enough to be written out, and evaluated without a modulus."""
    return size <= _LARGEST_SIZE and max(map(abs, entries), default=0) <= _LARGEST_ENTRY


def for_optimum(verdict: Verdict, certificate: Json) -> Json | None:
    """The cut's bases go into the reduction, so that one change of basis serves both bounds."""
    evidence = verdict.evidence
    reduction, cut, scaling = evidence.reduction, evidence.cut, evidence.scaling
    if reduction is None or cut is None or cut.kind != "flag" or evidence.distribution is not None:
        return None
    sides = map(len, reduction.occupied)
    is_small = reduction.stored.size <= _MOST_ENTRIES and max(sides) <= LONGEST_SIDE
    if scaling is None or not is_small or not are_short([verdict.lower, verdict.upper]):
        return None
    # How close one scaling comes to uniform is no part of the theorem.
    claim = {key: value for key, value in certificate["claim"].items() if key != "error"}
    certificate, witnesses = certificate | {"claim": claim}, certificate["witnesses"]
    for weights in _short_weights(cut.weights):
        short = witnesses["cut"] | {"weights": list(map(encoding.rationals, weights))}
        trial = witnesses | {"cut": short}
        if _rounded(verdict, certificate, trial):
            witnesses = trial
            break
    identities = [None] * len(scaling)
    witnesses = witnesses | {
        "reduction": encoding.matrices(_composed(reduction, f, h) for f, h in enumerate(cut.bases)),
        "cut": witnesses["cut"] | {"bases": identities},
    }

    def attempt(matrices: list[RingMatrix | None]) -> Json | None:
        return _rounded(verdict, certificate, witnesses | {"point": encoding.matrices(matrices)})

    if found := attempt(list(identities)):
        return found
    pairs = zip(scaling, cut.bases, reduction.dims, strict=True)
    quotients = [
        _realified(g, n) * _realified(h and near_matrix(h, 4096), n).inv() for g, h, n in pairs
    ]
    for digits in range(1, _MOST_DIGITS):
        matrices: list[RingMatrix | None] = [_few_digits(x, digits) for x in quotients]
        if found := attempt(matrices):
            for factor in range(len(matrices)):
                trial_matrices = [*matrices[:factor], None, *matrices[factor + 1 :]]
                if plainer := attempt(trial_matrices):
                    found, matrices = plainer, trial_matrices
            return found
    return None


def _accepted(certificate: Json) -> Json | None:
    with suppress(CertificateError):
        check(certificate)
        return certificate
    return None


def _draws(count: int, random: Random) -> Iterator[list[int]]:
    """Lists of random entries, the shortest first."""
    for largest, _ in product((1, 3, _LARGEST_ENTRY), range(_TRIES)):
        yield [random.randint(-largest, largest) for _ in range(count)]


def for_rank(verdict: Verdict, certificate: Json, names: tuple[str, ...]) -> Json | None:
    """`names` are the variables of a small matrix."""
    witnesses, random = {}, Random(0)
    node = Node(certificate)["witnesses"]["shrunk_subspace"].over(verdict.field)
    modulus = verdict.problem.modulus
    if node and modulus:
        witnesses["shrunk_subspace"] = node.value
    elif node:
        sides = {key: node[key].array() for key in ("left", "right")}
        if not all(max(x.shape) <= LONGEST_SIDE and can_shorten(x) for x in sides.values()):
            return None
        witnesses["shrunk_subspace"] = {
            key: encoding.array(short_basis(x)) for key, x in sides.items()
        }
    field = PrimeField(modulus, 0) if modulus else next(fields_from(1 << 61, verdict.field))

    def attempt(size: int, entries: list[int]) -> Json | None:
        blow_up = {
            "size": size,
            "modulus": field.prime,
            **({} if modulus else {root_key(verdict.field): field.root}),
            "matrices": entries,
        }
        return _accepted(
            certificate | {"witnesses": witnesses | {"blow_up": blow_up}, "rounding": None}
        )

    for size in range(1, _LARGEST_SIZE + 1):
        area = size * size
        start = names.index(CONSTANT_TERM) * area if CONSTANT_TERM in names else 0
        constant = range(start, start + area * (CONSTANT_TERM in names))
        for entries in _draws(len(names) * area, random):
            if modulus and modulus <= _LARGEST_ENTRY:
                entries = [x % modulus for x in entries]
            for place in constant:
                entries[place] = int((place - start) % (size + 1) == 0)
            if not attempt(size, entries):
                continue
            # Each entry in turn is made 0 or 1, if that still works.
            for place, value in product(range(min(len(entries), _MOST_SIMPLIFIED)), (0, 1)):
                trial = [*entries[:place], value, *entries[place + 1 :]]
                if (
                    place not in constant
                    and entries[place] not in (0, value)
                    and attempt(size, trial)
                ):
                    entries = trial
            return attempt(size, entries)
    return None


def for_scalars(verdict: Verdict, certificate: Json) -> Json | None:
    """With short entries in each blow-up, where those prove as much."""
    problem, certificate, random = verdict.problem, deepcopy(certificate), Random(0)
    assert isinstance(problem, ExpressionRank)
    matrix, witnesses = problem.matrix, certificate["witnesses"]

    def proved(holder: Json) -> object:
        node = Node(holder).over(verdict.field)
        with suppress(CertificateError):
            if holder is witnesses:
                evidence = problem.gather(node)
                return evidence.lowers, evidence.uppers
            blow_up = program.read_substitution(node["blow_up"], matrix)
            return program.evaluated_bound(matrix, blow_up)
        return None

    for holder in filter(None, [witnesses, *(witnesses.get("at_roots") or ())]):
        blow_up = holder.get("blow_up")
        if not blow_up or (size := Node(blow_up)["size"].integer()) > _LARGEST_SIZE:
            continue
        given, wanted = blow_up["matrices"], proved(holder)
        for entries in _draws(len(given), random):
            blow_up["matrices"] = entries
            for start in (program.variables(matrix)[x] * size * size for x in matrix.scalars):
                # At a root, the scalar keeps its value.
                value = (entries if holder is witnesses else given)[start]
                for k in range(size * size):
                    entries[start + k] = 0 if k % (size + 1) else value
            if proved(holder) == wanted:
                break
        else:
            blow_up["matrices"] = given
    return _accepted(certificate)


def _rounded(verdict: Verdict, certificate: Json, witnesses: Json) -> Json | None:
    """The certificate with these witnesses, and the shortest rounding record that they need."""
    problem, trial = verdict.problem, certificate | {"witnesses": witnesses, "rounding": None}
    try:
        with workprec(problem.precision(Node(certificate["claim"]))):
            evidence = problem.gather(Node(witnesses).over(verdict.field))
    except CertificateError:
        return None
    if evidence.lower >= verdict.lower and evidence.upper <= verdict.upper:
        return _accepted(trial)
    rule = problem.rounding_rule(evidence.reduction)
    for digits in range(1, _MOST_DIGITS) if rule else ():
        lower = _shortened(evidence.lower, digits, up=False)
        conclusion = conclude(lower, _shortened(evidence.upper, digits, up=True), rule, digits)
        if conclusion.rounding is not None:
            return _accepted(trial | {"rounding": conclusion.rounding})
    return None


def _shortened(value: fmpq, digits: int, *, up: bool) -> fmpq:
    if value.height_bits() <= 12:
        return value
    return Node(decimal_text(value, places_for(abs(value) / 10**digits), up=up)).rational()


def _short_weights(weights: list[list[fmpq]]) -> Iterator[list[list[fmpq]]]:
    """A multiple in small integers, and then decimals from 0 up with more and more places."""
    values = [w for row in weights for w in row]
    unit = fmpq(gcd(*(int(w.p) for w in values)) or 1, lcm(*(int(w.q) for w in values)))
    if max((w / unit).height_bits() for w in values) <= 32:
        yield [[w / unit for w in row] for row in weights]
    for places in range(_MOST_DIGITS):
        scale = 10**places
        yield [[fmpq(((w - min(row)) * scale).round(), scale) for w in row] for row in weights]


def _composed(reduction: Reduction, factor: int, basis: Matrix | None) -> RingMatrix:
    """One matrix that reduces this factor, and then changes the basis of what is kept."""
    size, kept = len(reduction.occupied[factor]), reduction.kept[factor]
    change = dense(reduction.matrices[factor] or RingMatrix.identity(size))
    top = select(change, kept) if basis is None else dense(basis) @ select(change, kept)
    return stack(
        rows_of(top) + [row for i, row in enumerate(rows_of(change)) if i not in kept], size
    )


def _realified(matrix: Matrix | None, size: int) -> fmpq_mat:
    real, *imag = dense(matrix or RingMatrix.identity(size)).layers
    return fmpq_mat(RingMatrix((real, imag[0] if imag else real * 0)).over_integers())


def _few_digits(realified: fmpq_mat, digits: int) -> RingMatrix:
    """A multiple of the matrix, with each column rounded to these digits of its largest entry."""
    size = realified.nrows() // 2
    columns = realified.transpose().tolist()[::2]
    tops = [max(map(abs, column)) for column in columns]
    least = min(top for top in tops if top > 0)
    rounded = []
    for column, top in zip(columns, tops, strict=True):
        zeros = 10 ** (len(str((top / least).floor())) - 1)
        rounded.append(
            [int((x / least / zeros * 10 ** (digits - 1)).round()) * zeros for x in column]
        )
    common = gcd(*(x for column in rounded for x in column))
    rows = []
    for i in range(size):
        row = [column[2 * i + part] // common for column in rounded for part in (0, 1)]
        rows.append(row if next(filter(None, row), 0) > 0 else [-x for x in row])
    # Neither the signs of the rows nor their order changes an eigenvalue.
    rows.sort(key=lambda row: [not x for x in row])
    real, imag = ([x for row in rows for x in row[part::2]] for part in (0, 1))
    return RingMatrix.from_entries(size, size, real, imag)
