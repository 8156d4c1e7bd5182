"""As corpus.py, for sparse tensors that are put together from its small ones, and shuffled.

python benchmarks/sparse_corpus.py [SIZE [FIRST]]
"""

from __future__ import annotations

import random
import sys

import corpus
import numpy as np
from corpus import Case, attempt, report
from disguise import disguise, from_parts, shuffled

from hmd_exact import Tensor, tensors
from hmd_exact.tensors import matrix_multiplication as multiplication

DEFAULT_SIZE = 900


def small(rng: random.Random) -> Tensor:
    _, array = rng.choice([corpus.algebra, corpus.lie_algebra, corpus.direct_sum, corpus.pencil])(
        rng
    )
    return from_parts(array, array * 0)


def product(rng: random.Random) -> Tensor:
    return tensors.kronecker(small(rng), small(rng))


def long_sum(rng: random.Random) -> Tensor:
    return tensors.direct_sum(*(small(rng) for _ in range(rng.randint(3, 8))))


def hidden_factor(rng: random.Random) -> Tensor:
    cells = [
        tensors.w(),
        tensors.truncated_polynomials(3),
        tensors.truncated_polynomials(4),
        tensors.coppersmith_winograd(2),
        tensors.direct_sum(multiplication(1, 1, 2), multiplication(1, 2, 1)),
    ]
    plain = multiplication(*(rng.randint(2, 4) for _ in range(3)))
    return tensors.kronecker(plain, disguise(rng.choice(cells), rng.randrange(99)))


def hidden_summands(rng: random.Random) -> Tensor:
    hidden = [disguise(small(rng), rng.randrange(99)) for _ in range(2)]
    return tensors.direct_sum(*hidden, multiplication(3), tensors.truncated_polynomials(9))


def scattered(rng: random.Random) -> Tensor:
    """Entries that favour low indices, which usually makes the tensor unstable."""
    n = rng.randint(12, 40)
    array = np.zeros((n, n, n), object)
    for _ in range(rng.randint(n, 4 * n)):
        array[tuple(int(n * rng.random() ** 1.6) for _ in range(3))] = rng.randint(1, 9)
    return from_parts(array, array * 0)


FAMILIES = {
    "Kronecker products": product,
    "long direct sums": long_sum,
    "matrix multiplication ⊗ hidden": hidden_factor,
    "sums with hidden summands": hidden_summands,
    "random supports": scattered,
}


def numbered(number: int) -> Case:
    rng, family = random.Random(number), list(FAMILIES)[number % len(FAMILIES)]
    tensor = shuffled(FAMILIES[family](rng), number, gaussian=rng.random() < 0.2)
    name = f"{family}: {'×'.join(map(str, tensor.shape))}, {tensor.count_nonzero()} entries"
    return Case.about(tensor, number, family, name, rng)


def main(size: int = DEFAULT_SIZE, first: int = 0) -> None:
    report([attempt(numbered(number)) for number in range(first, first + size)])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
