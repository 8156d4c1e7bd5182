"""Whole commands on large sparse tensors, and their growth with ten times the nonzero entries.

python benchmarks/sparse_tensors.py [WORD]    (only the cases whose name contains the word)
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any

from processes import Case, report

_COMMANDS = {"F": "quantum-functional"}


def case(quantity: str, name: str, make: Callable[[], Any]) -> Case:
    def inputs() -> list[Any]:
        from hmd_exact.formats.writing import canonical_json

        return [canonical_json(make(), sparse=True)]

    return Case(f"{quantity}, {name}", _COMMANDS.get(quantity, quantity), inputs)


def large() -> Iterator[Case]:
    from disguise import disguise, shuffled

    from hmd_exact.tensors import coppersmith_winograd, kronecker, truncated_polynomials, w
    from hmd_exact.tensors import matrix_multiplication as multiplication

    cw = coppersmith_winograd(5)
    yield case("F", "⟨20,20,20⟩", lambda: multiplication(20))
    yield case("F", "⟨20,20,20⟩, shuffled", lambda: shuffled(multiplication(20)))
    yield case("F", "W of 60 qubits", lambda: w(60))
    yield case("F", "CW³", lambda: kronecker(cw, cw, cw))
    yield case("F", "W^⊗8", lambda: kronecker(*[w()] * 8))
    yield case("F", "ℂ[x]/x¹⁰⁰", lambda: truncated_polynomials(100))
    yield case("F", "ℂ[x]/x¹⁰⁰⁰", lambda: truncated_polynomials(1000))
    for quantity in ("stable-rank", "min-norm", "asymptotic-slice-rank"):
        yield case(quantity, "CW²", lambda: kronecker(cw, cw))
        yield case(quantity, "ℂ[x]/x¹⁰⁰", lambda: truncated_polynomials(100))
    yield case("F", "⟨8,8,8⟩ ⊗ hidden W", lambda: kronecker(multiplication(8), disguise(w())))


def growth() -> Iterator[Case]:
    from disguise import disguise, shuffled

    from hmd_exact.tensors import kronecker, truncated_polynomials, w
    from hmd_exact.tensors import matrix_multiplication as multiplication

    for n in (10, 22, 46):
        name = f"⟨{n},{n},{n}⟩, shuffled: {n**3:,} entries"
        yield case("F", name, lambda n=n: shuffled(multiplication(n)))
    for n in (100, 316, 1000):
        name = f"ℂ[x]/x^{n}: {n * (n + 1) // 2:,} entries"
        yield case("F", name, lambda n=n: truncated_polynomials(n))
    for n in (5, 11, 23):
        name = f"⟨{n},{n},{n}⟩ ⊗ hidden W: {8 * n**3:,} entries"
        yield case("F", name, lambda n=n: kronecker(multiplication(n), disguise(w())))


if __name__ == "__main__":
    for cases in (large, growth):
        report(cases, *sys.argv[1:2])
        print()
