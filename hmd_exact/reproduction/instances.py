"""The instances that statements are checked on: a fixed list, or the user's input."""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from flint import arb, fmpq

from ..driver.question import ask
from ..errors import InputError
from ..exact.action import Action
from ..exact.block import Block
from ..exact.matrix import RingMatrix
from ..exact.tensor import Tensor
from ..formats.common.assembly import is_read_as_tuple
from ..formats.inputs import as_gaussian_tensor, as_matrix_tuple, as_tensor
from ..framework import Representation, tensor_action, tensor_power_action
from ..quantities import quantity_named
from ..search.optimum.strategy import Theorem
from ..search.reducing import dense_reduction
from ..symbolic.conversions import as_block, entries_of, from_entries, from_matrix

Kind = Literal["tensor", "power", "pencil", "matrix"]
KINDS: dict[Kind, str] = {
    "tensor": "a tensor",
    "power": "a tensor whose modes have one size",
    "pencil": "a matrix or a list of matrices",
    "matrix": "a nonnegative matrix without a zero row or column",
}

SMALL_ENTRIES = 1024
SMALL_DIMENSION = 16
MAX_ENTRIES = 1 << 20

_HOOK = "[[x + y, y, z], [y, 0, 0], [z + y, 0, 0]]"
_FIXED: list[tuple[Kind, str, Any]] = [
    ("tensor", "W state in another basis (unstable)", [[[-4, -8], [-2, 14]], [[4, 8], [-4, -26]]]),
    ("tensor", "four qubits (strictly semistable)", "|0000> + |0011> + |1111>"),
    (
        "tensor",
        "complex 2×3×3 (semistable)",
        [[[1, "i", 0], [2, 1, 0], ["1-i", 0, 0]], [[0, 1, 1], [1, "i", 0], [3, 0, 0]]],
    ),
    ("power", "cuspidal cubic (unstable)", "(x + y)^3 - y^2*z"),
    ("power", "binary quartic (strictly semistable)", "x^4 + 6*x^2*y^2"),
    ("power", "asymmetric 2×2×2 (semistable)", "3|001> + |011> + |110>"),
    ("pencil", "3×3 hook (unstable)", _HOOK),
    ("pencil", "2×2 triangle (strictly semistable)", "[[x, 2*y], [0, x]]"),
    ("matrix", "3×3 hook matrix (not scalable)", [[1, 2, 3], [4, 0, 0], [5, 0, 0]]),
    ("matrix", "triangular matrix (scalable in the limit)", [[1, 2, 1], [0, 3, 1], [0, 0, 1]]),
    ("matrix", "2×3 matrix (scalable)", [[1, 2, 9], [0, 1, 4]]),
]


@dataclass(frozen=True, eq=False)
class Instance:
    """A nonzero Gaussian-integer tensor with an action. It is concise, unless it is a matrix."""

    kind: Kind
    label: str
    block: Block
    action: Action

    @classmethod
    def reduced(cls, kind: Kind, label: str, tensor: Tensor, is_tuple: bool = False) -> Instance:
        plain = from_entries(tensor.shape, dict(entries_of(tensor)), tensor.origin)
        is_tuple = is_tuple or kind == "pencil"
        record = quantity_named("min-norm")
        problem = ask(record, plain, is_tuple=is_tuple, symmetric=kind == "power").problem
        if kind == "matrix":
            return cls(kind, label, as_block(plain), problem.action)
        return cls(kind, label, dense_reduction(problem).block, problem.action)

    @cached_property
    def tensor(self) -> Tensor:
        return replace(from_matrix(self.block.matrix), shape=self.block.shape)

    @property
    def representation(self) -> Representation:
        action = tensor_power_action if self.kind == "power" else tensor_action
        return action(self.block.shape, tuple=self.is_tuple)

    @property
    def dims(self) -> list[int]:
        return self.action.dims(self.block.shape)

    @property
    def is_tuple(self) -> bool:
        return self.action.factors[0] is None

    @property
    def is_small(self) -> bool:
        return self.block.size <= SMALL_ENTRIES and max(self.dims) <= SMALL_DIMENSION

    def theorem(self, quantity: str, epsilon: fmpq) -> Theorem:
        record, symmetric = quantity_named(quantity), self.kind == "power"
        question = ask(record, self.tensor, is_tuple=self.is_tuple, symmetric=symmetric)
        return question.theorem(self.block, epsilon)

    def moved(self, matrices: list[RingMatrix]) -> Instance:
        return replace(self, block=self.block.act(self.action, matrices))

    def log_norm(self) -> arb:
        return arb(self.block.norm_squared()).log() / 2

    def capacity_bound(self) -> arb:
        """B, the sum of log n over the modes acted on."""
        return sum((arb(n).log() for n in self.action.spread(self.dims) if n), arb(0))


def fixed_instances() -> list[Instance]:
    return [Instance.reduced(kind, label, as_tensor(source)) for kind, label, source in _FIXED]


def input_instances(source: Any, is_tuple: bool) -> list[Instance]:
    """The input under each action that its shape allows."""
    tensor = as_gaussian_tensor(source, "reproduce")
    if tensor.size > MAX_ENTRIES:
        raise InputError(f"the input has more than the {MAX_ENTRIES:,} entries that can be reduced")
    if tensor.is_zero():
        raise InputError("the input is zero, and every statement is about a nonzero vector")
    is_tuple = is_read_as_tuple(tensor, is_tuple)
    found = [Instance.reduced("tensor", "input", tensor, is_tuple)]
    if len(set(modes := tensor.shape[is_tuple:])) == 1 and len(modes) > 1:
        found.append(Instance.reduced("power", "input, one matrix on all modes", tensor, is_tuple))
    with suppress(InputError):
        matrices = as_tensor(as_matrix_tuple(tensor))
        found.append(Instance.reduced("pencil", "input as a matrix tuple", matrices))
    if len(tensor.shape) == 2 and not is_tuple and _is_nonnegative_without_zero_lines(tensor):
        found.append(Instance.reduced("matrix", "input as a nonnegative matrix", tensor))
    return found


def random_matrix(size: int, rng: random.Random) -> RingMatrix:
    """An invertible matrix of small Gaussian integers."""
    while True:
        parts = ([rng.randint(-3, 3) for _ in range(size * size)] for _ in range(2))
        if (matrix := RingMatrix.from_entries(size, size, *parts)).rank() == size:
            return matrix


def orbit_samples(instance: Instance, rng: random.Random, count: int) -> list[Instance]:
    """The instance itself, and random exact points of its orbit."""
    elements = ([random_matrix(n, rng) for n in instance.dims] for _ in range(count - 1))
    return [instance, *map(instance.moved, elements)]


def _is_nonnegative_without_zero_lines(matrix: Tensor) -> bool:
    nonzero = dict(entries_of(matrix))
    used = tuple(len(set(indices)) for indices in zip(*nonzero, strict=True))
    return used == matrix.shape and all(re > 0 and not im for re, im in nonzero.values())
