"""Several tensors as the members of one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ...exact.tensor import Origin, Tensor
from ...spelling.exact_entries import shape_text
from .. import input_limits
from ..read_errors import ReadError
from .assembly import TUPLE, Input, assemble, check_stackable
from .joining import on_one_scale, over_one_field


def numeric_members(members: Sequence[Input]) -> list[Tensor]:
    parts = [x for x in members if isinstance(x, Tensor) and not x.origin.variables]
    if len(parts) < len(members):
        raise ReadError(
            "the members of a tuple or of a decomposition must hold numbers, not variables: "
            "--set gives parameters a value"
        )
    for part in parts:
        check_stackable(part)
    return parts


def joint_origin(kind: str, parts: Sequence[Tensor]) -> Origin:
    """The origin of an input made of these, which keeps what was noted in reading them."""
    notes = tuple(dict.fromkeys(x for part in parts for x in part.origin.notes))
    caveats = tuple(dict.fromkeys(x for part in parts for x in part.origin.caveats))
    rescaled = any(part.origin.rescaled for part in parts)
    moduli = {part.origin.modulus for part in parts} - {None}
    if len(moduli) > 1:
        raise ReadError("the members lie over different finite fields")
    return Origin(
        kind, (), notes, rescaled=rescaled, caveats=caveats, modulus=next(iter(moduli), None)
    )


def stacked(members: Sequence[Input], labels: Sequence[str] = ()) -> Tensor:
    """The tuple of these tensors, indexed by a new first axis."""
    labels = labels or [f"item {k}" for k in range(len(members))]
    parts = numeric_members(members)
    first = parts[0]
    for label, part in zip(labels, parts, strict=True):
        if part.shape != first.shape:
            raise ReadError(
                f"a tuple has one shape, but {labels[0]} is {shape_text(first.shape)} "
                f"and {label} is {shape_text(part.shape)}"
            )
    shape = (len(parts), *first.shape)
    parts = over_one_field(on_one_scale(parts))
    common = parts[0].origin
    origin = replace(
        joint_origin(TUPLE, parts), factor=common.factor, factor_value=common.factor_value
    )
    if all(part.positions is None for part in parts):
        input_limits.check_dense(shape)
        if all(part.imag is None and part.denominator == 1 for part in parts):
            return Tensor(shape, tuple(chain.from_iterable(x.real for x in parts)), origin=origin)
    values, positions = [], []
    for k, part in enumerate(parts):
        offset = k * part.size
        for at, real, imag in part.nonzero():
            values.append((real, imag, part.denominator))
            positions.append(offset + at)
    return assemble(shape, values, positions, origin)
