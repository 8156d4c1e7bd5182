"""Giving what was read the axes that the options ask for."""

from __future__ import annotations

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from ..read_errors import ReadError
from . import assembly
from .assembly import MATLAB_ARRAY, POLYNOMIAL, TUPLE, Input, check_tuple_axis, with_origin
from .context import Context
from .factors import as_decomposition
from .states import with_subsystems


def shaped(value: Input, context: Context) -> Input:
    options = context.options
    if options.variable_count and value.origin.kind != POLYNOMIAL:
        raise ReadError("a number of --variables applies only to a polynomial")
    if isinstance(value, Tensor):
        value = _with_tuple_axis(value, context)
    if options.factors:
        value = as_decomposition(value, context)
    value = with_subsystems(value, context)
    if (shape := options.shape) is None:
        return value
    if isinstance(value, ExpressionMatrix):
        if shape != value.shape:
            raise ReadError("--shape does not apply to a matrix of non-linear expressions")
        return value
    if value.origin.kind == POLYNOMIAL and len(shape) == 1:
        shape *= len(value.shape)
    elif value.origin.kind != POLYNOMIAL and value.origin.variables and len(shape) == 2:
        shape = (value.shape[0], *shape)
    return assembly.padded(value, shape)


def _with_tuple_axis(tensor: Tensor, context: Context) -> Tensor:
    axis, order = context.options.tuple_axis, len(tensor.shape)
    if axis == "last" and tensor.origin.variables:
        raise ReadError(f"--tuple-axis does not apply to a {tensor.origin.kind}")
    has_states = bool(context.options.dims or context.options.qubits)
    if axis and (tensor.origin.kind == MATLAB_ARRAY or has_states):
        tensor = with_origin(tensor, kind=TUPLE)
    if context.options.factors:
        check_tuple_axis(tensor)
    if axis == "last" and (order > 2 or has_states):
        context.note("the last axis, which indexes the tuple, is moved to the front")
        return assembly.permuted(tensor, [order - 1, *range(order - 1)])
    return tensor
