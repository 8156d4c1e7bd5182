"""A Python object as a text that a worker reads back as the same input."""

from __future__ import annotations

import json
from collections import Counter
from contextlib import suppress
from typing import Any

from ..exact.tensor import arrangements
from ..symbolic.form import Form


def as_text(value: Any, quantity: str, *, is_tuple: bool) -> str:
    """Plain lists are left for the worker to read. Other objects are read here, and written out."""
    if quantity != "identity":
        with suppress(TypeError, ValueError, RecursionError):
            return json.dumps(value)
    from ..formats import inputs, writing
    from ..formats.inputs import as_identity

    if quantity == "identity":
        return f"{writing.expression_rows(as_identity(value))[0][0]} = 0"
    if quantity == "ncrk":
        return writing.canonical_json(inputs.as_matrix_tuple(value))
    tensor = inputs.as_tensor(value)
    if is_tuple:
        inputs.check_tuple_axis(tensor)
    return _polynomial(tensor) if isinstance(tensor, Form) else writing.canonical_json(tensor)


def _polynomial(form: Form) -> str:
    """Its tensor may be too large to list. Zero terms keep the variables that do not occur."""
    from ..exact.spelling import scalar_text
    from ..formats.common.tensors import indexed

    degree = len(form.shape)
    terms = [f"0*x{i}^{degree}" for i in range(form.shape[0])]
    for index, entry in indexed(form.packed).items():
        monomial = "*".join(f"x{i}^{power}" for i, power in Counter(index).items())
        terms.append(f"({scalar_text(entry)})*{arrangements(index)}*{monomial}")
    return " + ".join(terms)
