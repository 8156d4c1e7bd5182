"""The actions on tensors, the shift stack, and tori."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from ...certificate.limits import DENSE_ENTRIES
from ...descent.mirror import Tensors
from ...errors import InputError
from ...exact.action import Action
from ...exact.tensor import Tensor
from ...formats.inputs import as_gaussian_tensor
from ...spelling.reprs import shown
from ...symbolic.conversions import entries_of, from_entries
from .representation import Representation, integers, sizes, weight_extent
from .weight_basis import Torus


def tensor_action(shape: Sequence[int], *, tuple: bool = False) -> Representation:
    """One general linear group on each axis. With `tuple`, none acts on the first."""
    return _tensor_representation(shape, bool(tuple), symmetric=False)


def tensor_power_action(shape: Sequence[int], *, tuple: bool = False) -> Representation:
    """One matrix on all axes at once. With `tuple`, it does not act on the first."""
    return _tensor_representation(shape, bool(tuple), symmetric=True)


def left_right_action(shape: Sequence[int]) -> Representation:
    """A_i ↦ g·A_i·hᵀ on tuples of the shape (matrices, rows, columns)."""
    if len(sizes("the shape", shape)) != 3:
        raise InputError(
            f"a matrix tuple has the shape (matrices, rows, columns), not {shown(shape)}"
        )
    return tensor_action(shape, tuple=True)


def torus_action(weights: Sequence[Sequence[int]]) -> Representation:
    """diag(t) multiplies the j-th coordinate by Π t_i^weights[j][i]."""
    if not isinstance(weights, list | tuple | np.ndarray):
        raise InputError(f"the weights must be a list of integer vectors, not {shown(weights)}")
    rows = [integers(f"weights[{j}]", row) for j, row in enumerate(weights)]
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError("the weights must be one or more vectors, all of one positive length")
    array = np.array(rows, object)
    return Representation((len(rows[0]),), (len(rows),), *weight_extent(array), Torus(array))


def shift_stack(tensor: Any, *, tuple: bool = False) -> Tensor:
    """The tuple of all d cyclic shifts of a tensor's axes, by 1, 2, …, d places.

    The tensor action on it reproduces the tensor power action on the tensor.

    >>> shift_stack([[0, 1], [0, 0]]).tolist()
    [[[0, 0], [1, 0]], [[0, 1], [0, 0]]]
    """
    source = as_gaussian_tensor(tensor, "the framework")
    _require_modes(source.shape, bool(tuple), symmetric=True)
    count, *modes = source.shape if tuple else (1, *source.shape)
    stacked = {}
    for index, entry in entries_of(source):
        member, *rest = index if tuple else (0, *index)
        for shift in range(1, len(modes) + 1):
            stacked[(shift - 1) * count + member, *rest[-shift:], *rest[:-shift]] = entry
    return from_entries((len(modes) * count, *modes), stacked)


def _tensor_representation(
    given: Sequence[int], is_tuple: bool, *, symmetric: bool
) -> Representation:
    shape = sizes("the shape", given)
    _require_modes(shape, is_tuple, symmetric=symmetric)
    if prod(shape) > DENSE_ENTRIES:
        raise InputError(f"the shape has more than {DENSE_ENTRIES:,} entries")
    action = Action.standard(len(shape), is_tuple=is_tuple, symmetric=symmetric)
    dims = tuple(action.dims(shape))
    # A factor of size 1 has a single weight, and adds nothing to the diameter.
    diameter = sum(2 * mass**2 for mass, dim in zip(action.masses, dims, strict=True) if dim > 1)
    norm = sum(mass**2 for mass in action.masses)
    return Representation(dims, shape, Fraction(diameter), Fraction(norm), Tensors(action))


def _require_modes(shape: tuple[int, ...], is_tuple: bool, *, symmetric: bool) -> None:
    if len(shape) <= is_tuple:
        raise InputError("a tuple needs a mode besides the one that indexes it")
    if symmetric and len(set(shape[is_tuple:])) > 1:
        raise InputError(f"one matrix cannot act on modes of the sizes {shape[is_tuple:]}")
