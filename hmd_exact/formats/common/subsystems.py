"""The subsystems that Qiskit's and QuTiP's objects, and their printouts, state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from numbers import Integral
from typing import Any

from ..read_errors import ReadError

QISKIT_KINDS = {"Statevector": "vector", "DensityMatrix": "density"}


@dataclass(frozen=True)
class Subsystems:
    """No `dims` means qubits. If `is_reversed`, the first subsystem is the least significant.

    `kind` is "vector", "bra", "density", or "operator" for a matrix that need not be a density.
    A "choi" has the dimensions of its input and its output, in either order if `may_be_swapped`.
    """

    kind: str
    dims: tuple[int, ...]
    is_reversed: bool = False
    may_be_swapped: bool = False


def of_qiskit(class_name: str, dims: Iterable[int]) -> Subsystems:
    return Subsystems(QISKIT_KINDS[class_name], tuple(map(int, dims)), is_reversed=True)


def of_qutip(dims: Any, superrep: str | None) -> Subsystems:
    """From the dimensions of the rows and those of the columns."""
    if superrep == "choi" and len(dims) == len(dims[0]) == 2 and dims[0] == dims[1]:
        first, second = (int(prod(side)) for side in dims[0])
        # The entries always have the input first, but kraus_to_choi states the output first.
        return Subsystems("choi", (first, second), may_be_swapped=first != second)
    if len(dims) != 2 or not all(isinstance(dim, Integral) for side in dims for dim in side):
        raise ReadError(
            "of QuTiP's objects only kets, bras, operators and Choi matrices of one input and one "
            "output are read: for a channel give to_choi(channel), or its Kraus operators in a list"
        )
    rows, columns = (tuple(map(int, side)) for side in dims)
    if set(columns) == {1}:
        return Subsystems("vector", rows)
    return Subsystems("bra", columns) if set(rows) == {1} else Subsystems("operator", rows)
