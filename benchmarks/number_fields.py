"""Whole commands on algebraic entries, and ranks over prime fields.

python benchmarks/number_fields.py [WORD]    (only the cases whose name contains the word)
"""

from __future__ import annotations

import json
import random
import sys
from collections.abc import Iterator
from typing import Any

from processes import Case, report


def cases() -> Iterator[Case]:
    import reference
    from disguise import disguise, zero_block_tuple
    from rings import OMEGA, SQRT2, Ring, square_root

    primes = (2, 3, 5, 7, 11)
    names = [name for name, row in reference.TENSORS.items() if row["shape"] == [3, 3, 3]]

    def orbits(ring: Ring, chosen: list[str]) -> list[Any]:
        return [json.dumps(ring.written(ring.disguise(reference.array(x)))) for x in chosen]

    def deficient(ring: Ring, size: int) -> list[Any]:
        matrices = zero_block_tuple(size, size, (size // 2, size // 2 + 1))
        rng = random.Random(0)
        for axis in (1, 2):  # At this size a random matrix is invertible.
            matrices = ring.apply(ring.random((size, size), rng), matrices, axis)
        return [json.dumps(ring.written(matrices))]

    functional = "quantum-functional --digits 50"
    for name, ring, chosen in (
        ("ℚ(√2)", SQRT2, names),
        ("ℚ(ω)", OMEGA, names),
        ("ℚ(√2, √3, √5)", Ring(*map(square_root, primes[:3])), names),
        ("ℚ(ζ₁₆)", Ring(("E(16)", (1, *[0] * 7, 1))), names),
        ("ℚ(√2, …, √7), T10 alone", Ring(*map(square_root, primes[:4])), ["T10"]),
        ("ℚ(ζ₆₄), T10 alone", Ring(("E(64)", (1, *[0] * 31, 1))), ["T10"]),
    ):
        title = f"F, 3×3×3 orbits over {name}"
        yield Case(title, functional, lambda r=ring, c=chosen: orbits(r, c))
    for name, ring, size in (
        ("ℚ(√2)", SQRT2, 100),
        ("ℚ(ω)", OMEGA, 100),
        ("ℚ(√2, √3, √5)", Ring(*map(square_root, primes[:3])), 30),
    ):
        title = f"ncrk, hidden zero block, 5×{size}×{size} over {name}"
        yield Case(title, "ncrk", lambda r=ring, n=size: deficient(r, n))
    for prime in (2, 65537, 2**61 - 1):
        yield Case(
            f"ncrk, hidden zero block, 5×100×100 modulo {prime}",
            f"ncrk --modulus {prime}",
            lambda: [disguise(zero_block_tuple(100, 100, (50, 51)), first_axis=1)],
        )


if __name__ == "__main__":
    report(cases, *sys.argv[1:2])
