"""The last step of every reading: apply the options, and attach the notes."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar, cast

from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor
from ..symbolic.form import Form
from .forms import POLYNOMIAL
from .places import Unreadable
from .reading import Reading
from .reshaping import compacted, last_axis_first, padded

MATLAB_ARRAY = "MATLAB array"
"""The kind of an array whose tuple index may come first or last."""

Input = TypeVar("Input", bound=Tensor | ExpressionMatrix)


def finished(value: Tensor | ExpressionMatrix, reading: Reading) -> Tensor | ExpressionMatrix:
    options = reading.options
    if options.variable_count and value.origin.kind != POLYNOMIAL:
        raise Unreadable("a number of --variables applies only to a polynomial")
    if isinstance(value, ExpressionMatrix):
        if options.shape not in (None, value.shape):
            raise Unreadable("--shape does not apply to a matrix of non-linear expressions")
        return noted(value, reading)
    if options.tuple_axis == "last" and value.origin.variables:
        raise Unreadable(f"--tuple-axis does not apply to a {value.origin.kind}")
    if options.tuple_axis and value.origin.kind == MATLAB_ARRAY:
        value = replace(value, origin=replace(value.origin, kind="tuple"))
    if options.tuple_axis == "last" and len(value.shape) > 2:
        value = last_axis_first(value)
        reading.note("the last axis, which indexes the tuple, is moved to the front")
    if (shape := options.shape) is not None:
        if value.origin.kind == POLYNOMIAL and len(shape) == 1:
            shape *= len(value.shape)
        elif value.origin.kind != POLYNOMIAL and value.origin.variables and len(shape) == 2:
            shape = (value.shape[0], *shape)
        value = padded(value, shape)
    if not value.origin.variables:
        value = compacted(value, reading)
    return noted(value, reading)


def noted(value: Input, reading: Reading) -> Input:
    if isinstance(value, Form):
        return cast(Input, Form(noted(value.packed, reading)))
    notes = tuple(dict.fromkeys([*value.origin.notes, *reading.notes.values()]))
    rescaled = value.origin.rescaled or reading.rescaled
    return replace(value, origin=replace(value.origin, notes=notes, rescaled=rescaled))
