"""Writing a tensor or a matrix, for people or as JSON, in a notation that reads back."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable

from flint import fmpq, fmpz, fmpz_mpoly_ctx

from ..exact.expression import ExpressionMatrix
from ..exact.tensor import Tensor, arrangements
from ..spelling.exact_entries import folded, json_entry, nested_entries, scalar_text
from ..spelling.numbers import exact_text
from ..symbolic.form import Form
from . import input_limits
from .common.assembly import (
    CONSTANT_TERM,
    DECOMPOSITION,
    IDENTITY,
    INDEXED_KINDS,
    LINEAR_FORMS,
    STATE,
    indexed,
)
from .notation.printer import multiple_text, node_texts, sum_text

_NORMAL_FORM_LENGTH = 400
_LISTED_ENTRIES = 100


def normal_form(value: Tensor | ExpressionMatrix) -> str | None:
    """The input on one line, in a notation with no second meaning. None if that would be long."""
    if isinstance(value, ExpressionMatrix):
        if max(len(value.entries), len(value.nodes)) > _NORMAL_FORM_LENGTH:
            return None
        rows = expression_rows(value, _NORMAL_FORM_LENGTH + 1)
        text = f"{rows[0][0]} = 0" if value.origin.kind == IDENTITY else nested_text(rows)
    else:
        stored = value.packed if isinstance(value, Form) else value
        if len(stored.real) > _LISTED_ENTRIES**2 or stored.count_nonzero() > _LISTED_ENTRIES:
            return None
        text = _tensor_text(value)
    if not 0 < len(text) <= _NORMAL_FORM_LENGTH:
        return None
    return re.sub(r"(?<![\w^])([0-9]+)/([0-9]+)", _as_decimal, text)


def _tensor_text(tensor: Tensor) -> str:
    if isinstance(tensor, Form):
        return polynomial(tensor.packed, tensor.origin.variables)
    if tensor.origin.kind == LINEAR_FORMS:
        is_small = tensor.size <= _NORMAL_FORM_LENGTH * tensor.shape[0]
        return nested_text(linear_rows(tensor)) if is_small else ""
    if (
        tensor.origin.kind in (*INDEXED_KINDS, STATE, DECOMPOSITION)
        or tensor.size > _LISTED_ENTRIES
    ):
        return kets(tensor)
    return nested_text(nested_entries(tensor))


def _as_decimal(fraction: re.Match[str]) -> str:
    return exact_text(fmpq(int(fraction[1]), int(fraction[2])))


def nested_text(item: object) -> str:
    return f"[{', '.join(map(nested_text, item))}]" if isinstance(item, list) else str(item)


def kets(tensor: Tensor) -> str:
    joint = "," * (max(tensor.shape) > 10)
    terms = indexed(tensor).items()
    return sum_text(multiple_text(x, f"|{joint.join(map(str, index))}>") for index, x in terms)


def polynomial(tensor: Tensor, names: tuple[str, ...]) -> str:
    """T(x, …, x) for a symmetric tensor, whose entries at the sorted indices are enough."""
    terms = []
    for index, (real, imag, denominator) in indexed(tensor).items():
        if list(index) == sorted(index):
            monomial = _monomial((names[i], k) for i, k in Counter(index).items())
            orders = arrangements(index)
            terms.append(multiple_text((real * orders, imag * orders, denominator), monomial))
    return sum_text(terms)


def factored(tensor: Tensor, names: tuple[str, ...]) -> str | None:
    """`polynomial` as a product, if it is rational and has several factors."""
    if not tensor.is_rational():
        return None
    entries = (
        (index, x) for index, (x, _, _) in indexed(tensor).items() if [*index] == sorted(index)
    )
    terms = {tuple(map(i.count, range(len(names)))): x * arrangements(i) for i, x in entries}
    content, factors = fmpz_mpoly_ctx.get(("x", len(names))).from_dict(terms).factor()
    texts = []
    for factor, power in factors:
        monomials = (
            (_monomial(zip(names, powers, strict=True)), x) for powers, x in factor.terms()
        )
        text = sum_text(multiple_text((int(x), 0, 1), monomial) for monomial, x in monomials)
        texts.append((f"({text})" if len(factor) > 1 else text, power))
    if len(terms) == 1 or sum(power for _, power in factors) == 1:
        return None
    return multiple_text((int(content), 0, tensor.denominator), _monomial(texts))


def _monomial(powers: Iterable[tuple[str, int | fmpz]]) -> str:
    return "*".join(name + f"^{k}" * (k > 1) for name, k in powers if k)


def expression_rows(matrix: ExpressionMatrix, longest: int | None = None) -> list[list[str]]:
    texts = node_texts(matrix.nodes, longest)
    return folded([texts[place] for place in matrix.entries], matrix.shape)


def linear_rows(tensor: Tensor) -> list[list[str]]:
    """The matrix of linear forms that a tuple was read from."""
    _, rows, cols = tensor.shape
    forms: list[list[str]] = [[] for _ in range(rows * cols)]
    for (k, i, j), value in indexed(tensor).items():
        name = tensor.origin.variables[k]
        text = scalar_text(value) if name == CONSTANT_TERM else multiple_text(value, name)
        forms[i * cols + j].append(text)
    return folded(list(map(sum_text, forms)), (rows, cols))


def entry_list(tensor: Tensor) -> list[list[int | str]]:
    """[i, j, …, value] for each nonzero entry, counted from 0."""
    return [[*index, json_entry(entry)] for index, entry in indexed(tensor).items()]


def canonical_json(value: Tensor | ExpressionMatrix, *, sparse: bool = False) -> str:
    """One text for all equal inputs: nested lists, or past the dense limit a list of entries."""
    field: dict[str, object] = {"modulus": value.origin.modulus} if value.origin.modulus else {}
    if isinstance(value, ExpressionMatrix):
        content: object = expression_rows(value)
        if value.scalars:
            field["scalars"] = value.scalars
        if field:
            rows = enumerate(expression_rows(value))
            entries = [[i, j, text] for i, row in rows for j, text in enumerate(row)]
            content = {"shape": value.shape, **field, "entries": entries}
    elif sparse or value.size > input_limits.DENSE_ENTRIES or field:
        content = {"shape": value.shape, **field, "entries": entry_list(value)}
    else:
        input_limits.check_shape(value.shape)
        content = nested_entries(value)
    return json.dumps(content) + "\n"
