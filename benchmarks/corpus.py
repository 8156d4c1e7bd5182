"""How often the fast engine finishes on a seeded corpus, and the cases that take it longest.

python benchmarks/corpus.py [SIZE [FIRST]]

This runs SIZE cases, numbered from FIRST. A case depends on its number alone, so `1 N` repeats
case N. It finishes if it reaches its goal within the default steps and a limit on processor time.
"""

from __future__ import annotations

import random
import signal
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np

import hmd_exact
from hmd_exact import tensors

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from disguise import disguise, from_parts, parts_of

DEFAULT_SIZE = 3000
LIMIT_SECONDS = 30
SLOWEST = 10

Named = tuple[str, np.ndarray]


def table(basis: list[Any], times: Callable[[Any, Any], Iterable[tuple[Any, int]]]) -> np.ndarray:
    """The structure constants of a product. Terms outside the basis are dropped."""
    array = np.zeros((len(basis),) * 3, object)
    for (i, a), (j, b) in product(enumerate(basis), repeat=2):
        for term, coefficient in times(a, b):
            if term in basis:
                array[i, j, basis.index(term)] += coefficient
    return array


def incidences(rng: random.Random, size: int) -> list[tuple[int, int]]:
    """The pairs a < b of a random partial order, which is the total one a third of the time."""
    density = rng.choice([0.4, 0.7, 1])
    pairs = {(0, 1)} | {pair for pair in combinations(range(size), 2) if rng.random() < density}
    for b, a, c in product(range(size), repeat=3):
        if (a, b) in pairs and (b, c) in pairs:
            pairs.add((a, c))
    return sorted(pairs)


def matrix_units(basis: list[tuple[int, int]]) -> np.ndarray:
    return table(basis, lambda a, b: [((a[0], b[1]), 1)] * (a[1] == b[0]))


def algebra(rng: random.Random) -> Named:
    if rng.random() < 0.3:
        size = rng.randint(2, 4)
        pairs = incidences(rng, size)
        return f"incidence algebra of {pairs}", matrix_units([(i, i) for i in range(size)] + pairs)
    rows = sorted((rng.randint(1, 4) for _ in range(rng.randint(1, 3))), reverse=True)
    rows[0] += rng.randint(1, 5) * (len(rows) == 1)
    basis = [(i, j) for j, row in enumerate(rows) for i in range(row)]
    array = table(basis, lambda a, b: [((a[0] + b[0], a[1] + b[1]), 1)])
    return f"monomial algebra of the partition {rows}", array


def lie_algebra(rng: random.Random) -> Named:
    if rng.random() < 0.3:
        low, high = rng.randint(0, 1), rng.randint(4, 8)
        array = table(list(range(low, high + 1)), lambda a, b: [(a + b, b - a)])
        return f"Witt algebra, degrees {low} to {high}", array
    size = rng.randint(3, 4)
    pairs, torus = incidences(rng, size), rng.randint(1, size - 1)
    array = matrix_units([(i, i) for i in range(torus)] + pairs)
    return f"Lie algebra of {pairs} and a {torus}-torus", array - array.swapaxes(0, 1)


def direct_sum(rng: random.Random) -> Named:
    sides = [(1, 1, 1), (1, 1, 2), (1, 2, 1), (2, 1, 1), (1, 3, 1), (3, 1, 1), (1, 2, 2), (2, 1, 2)]
    summands = {f"⟨{a},{b},{c}⟩": tensors.matrix_multiplication(a, b, c) for a, b, c in sides} | {
        "W": tensors.w(),
        "det": tensors.antisymmetric(),
        "ℂ[x]/x³": tensors.truncated_polynomials(3),
        "ℂ[x]/x⁴": tensors.truncated_polynomials(4),
        "cw₂": tensors.coppersmith_winograd(2, big=False),
        "CW₂": tensors.coppersmith_winograd(2),
    }
    names = rng.sample(sorted(summands), rng.choice([2, 2, 3]))
    return " ⊕ ".join(names), parts_of(tensors.direct_sum(*map(summands.get, names)))[0]


def half_space(rng: random.Random) -> Named:
    """Random entries on the indices whose weights have a sum of at least some level."""
    order = rng.choice([3, 3, 3, 4])
    shape = [rng.randint(2, 6 if order == 3 else 3) for _ in range(order)]
    weights = [sorted(rng.randint(0, 6) for _ in range(dim)) for dim in shape]
    sums = sum(np.ix_(*weights))
    level = min(int(sums.max()), int(sums.mean()) + rng.randint(0, 3))
    entries = [rng.choice([-1, 1]) * rng.randint(1, 9) for _ in range(sums.size)]
    array = np.array(entries, object).reshape(shape) * (sums >= level)
    return f"half-space {weights} ≥ {level}", array


def pencil(rng: random.Random) -> Named:
    """A sum of Kronecker's blocks: L, its transpose R, and Jordan blocks at two eigenvalues."""
    names, blocks = [], []
    for _ in range(rng.randint(2, 4)):
        kind, n = rng.choice("LRJK"), rng.randint(1, 3)
        rows, cols = n + (kind == "R"), n + (kind == "L")
        pair = [np.eye(rows, cols, k, int) for k in (0, -1 if kind == "R" else 1)]
        names.append(f"{kind}{n}")
        blocks.append(np.array(pair[:: -1 if kind == "K" else 1], object))
    array = np.zeros((2, *np.sum([block.shape[1:] for block in blocks], 0)), object)
    row = col = 0
    for block in blocks:
        array[:, row : row + block.shape[1], col : col + block.shape[2]] = block
        row, col = row + block.shape[1], col + block.shape[2]
    return "pencil " + " ⊕ ".join(names), array


FAMILIES = {
    "algebras": algebra,
    "Lie algebras": lie_algebra,
    "direct sums": direct_sum,
    "half-spaces": half_space,
    "pencils": pencil,
}
QUANTITIES = {
    "F": hmd_exact.quantum_functional,
    "F at θ": hmd_exact.quantum_functional,
    "slice rank": hmd_exact.asymptotic_slice_rank,
    "stable rank": hmd_exact.stable_rank,
    "min-norm": hmd_exact.min_norm,
    "scale": hmd_exact.scale,
}
BASES = ("natural", "real", "real", "Gaussian")


@dataclass(frozen=True)
class Case:
    number: int
    family: str
    quantity: str
    name: str
    compute: Callable[..., hmd_exact.Result]

    @classmethod
    def numbered(cls, number: int) -> Case:
        rng = random.Random(number)
        family = list(FAMILIES)[number % len(FAMILIES)]
        (name, array), basis = FAMILIES[family](rng), rng.choice(BASES)
        tensor = from_parts(array, array * 0)
        if basis != "natural":
            tensor = disguise(tensor, number, gaussian=basis == "Gaussian")
        return cls.about(tensor, number, family, f"{name}, {basis} basis", rng)

    @classmethod
    def about(
        cls, tensor: hmd_exact.Tensor, number: int, family: str, name: str, rng: random.Random
    ) -> Case:
        quantity = list(QUANTITIES)[number % len(QUANTITIES)]
        compute = partial(QUANTITIES[quantity], tensor)
        if quantity == "F at θ":
            shares = [
                rng.choice([0, 1, 1, 2, 3, 5, 20]) + (i == 0) for i in range(len(tensor.shape))
            ]
            rng.shuffle(shares)
            compute = partial(compute, [Fraction(share, sum(shares)) for share in shares])
            name += ", θ ∝ " + ":".join(map(str, shares))
        return cls(number, family, quantity, name, compute)


@dataclass(frozen=True)
class Outcome:
    case: Case
    seconds: float
    steps: int | None
    stopped: str | None


def attempt(case: Case, limit: float = LIMIT_SECONDS) -> Outcome:
    def expire(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGPROF, expire)
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        result = case.compute()
        steps, stopped = result.certificate["run"]["steps"], result.stopped
    except TimeoutError:
        steps, stopped = None, "seconds"
    signal.setitimer(signal.ITIMER_PROF, 0)
    return Outcome(case, time.process_time() - start, steps, stopped)


def report(outcomes: list[Outcome]) -> None:
    print("| cases | finished | median seconds | longest | total |\n" + "|---" * 5 + "|")
    for label in (*dict.fromkeys(x.case.family for x in outcomes), *QUANTITIES, "all"):
        if own := [x for x in outcomes if label in (x.case.family, x.case.quantity, "all")]:
            seconds, finished = [x.seconds for x in own], sum(x.stopped is None for x in own)
            times = f"{statistics.median(seconds):.2f} | {max(seconds):.1f} | {sum(seconds):.0f}"
            print(f"| {label} | {finished} of {len(own)} | {times} |")
    print("\n| case | quantity | input | seconds | steps | stopped by |\n" + "|---" * 6 + "|")
    ranked = sorted(outcomes, key=lambda x: (x.stopped is None, -x.seconds))
    for x in ranked[: max(SLOWEST, sum(x.stopped is not None for x in ranked))]:
        effort = f"{x.seconds:.1f} | {'' if x.steps is None else x.steps} | {x.stopped or ''}"
        print(f"| {x.case.number} | {x.case.quantity} | {x.case.name} | {effort} |")


def main(size: int = DEFAULT_SIZE, first: int = 0) -> None:
    report([attempt(Case.numbered(number)) for number in range(first, first + size)])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
