"""The checker's input, and its witnesses, in the notation that the user wrote."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any

from ..certificate.rank import program
from ..exact.expression import ExpressionMatrix, Number, Product, Sum, Variable
from ..exact.field import GAUSSIAN
from ..exact.tensor import Index, Origin, Tensor, arrangements
from ..formats.common.assembly import CONSTANT_TERM, LINEAR_FORMS, POLYNOMIAL, indexed, slices
from ..formats.common.scalars import integer
from ..formats.names import reads_back
from ..formats.notation.printer import multiple_text, node_texts, sum_text
from ..formats.writing import kets, linear_rows, polynomial
from ..spelling.exact_entries import folded, nested_entries, scalar_text
from ..spelling.numbers import Rational, exact_text, to_fmpq
from .markup import Equation, Item, Verbatim, expressions_in, subscript, subscripted

# What is larger than this is left to the certificate.
LONGEST_SIDE, _MOST_ENTRIES, _MOST_CHARACTERS, _LONGEST_EXPRESSION = 16, 1000, 4000, 400
_MOST_COMPARED = 1 << 15


def is_small(tensor: Tensor) -> bool:
    count = len(tensor.real) if tensor.positions is None else tensor.count_nonzero()
    if max(tensor.shape) > _MOST_ENTRIES or count > _MOST_ENTRIES:
        return False
    bits = sum(x.bit_length() for layer in tensor.layers() for x in layer)
    if tensor.field is not GAUSSIAN and bits <= 30 * _MOST_CHARACTERS:
        return sum(len(scalar_text(x)) for x in indexed(tensor).values()) <= _MOST_CHARACTERS
    return bits + count * tensor.denominator.bit_length() <= 3 * _MOST_CHARACTERS


def number(value: Rational | int) -> str:
    """The value exactly: as a decimal if that ends and the fraction is not a plain one."""
    return exact_text(value, long=40)


def numbers(values: Iterable[Rational | int]) -> str:
    return f"({', '.join(map(number, values))})"


def dimensions(shape: Iterable[int]) -> str:
    return f"${' × '.join(map(str, shape))}$"


def are_short(*rows: Sequence[Rational | int]) -> bool:
    bits = (to_fmpq(x).height_bits() for row in rows for x in row)
    return max(map(len, rows)) <= LONGEST_SIDE and max(bits) <= _LONGEST_EXPRESSION


def in_certificate(name: str, shape: Iterable[int]) -> str:
    return f"Here {name} is the {dimensions(shape)} matrix in the certificate."


def matrix_item(name: str, matrix: Tensor) -> Item:
    """The matrix, or if it is large a sentence that refers to it. `name` is marked up."""
    if max(matrix.shape) > LONGEST_SIDE or not is_small(matrix):
        return in_certificate(name, matrix.shape)
    return Equation(
        name, [[_compact(str(entry)) for entry in row] for row in nested_entries(matrix)]
    )


def _compact(text: str) -> str:
    digits = text.rstrip("0")
    if len(text) - len(digits) < 5 or not text.lstrip("-").isdigit():
        return text
    return multiple_text((integer(digits), 0, 1), f"10^{len(text) - len(digits)}")


def linear_forms(tensor: Tensor, names: Iterable[str]) -> list[list[str]]:
    return linear_rows(replace(tensor, origin=Origin(variables=tuple(names))))


def numbered(
    stem: str, how_many: int, first: int = 0, taken: Iterable[str] = ()
) -> tuple[str, ...]:
    used = set(map(subscripted, taken))
    names = (name for k in count(first) if (name := f"{stem}_{k}") not in used)
    return tuple(islice(names, how_many))


def usable_origin(tensor: Tensor, recorded: Any, *, packed: bool) -> Origin:
    """The kind of notation and the variables that a certificate records, if they fit its tensor.

    The record is not checked by the checker. Whatever it says, it can only name the indices.
    """
    recorded = recorded if isinstance(recorded, dict) else {}
    kind, names, dim = recorded.get("kind"), recorded.get("variables"), tensor.shape[0]
    constant = [CONSTANT_TERM] * (kind == LINEAR_FORMS)
    if not (
        isinstance(names, list)
        and all(isinstance(x, str) and (_is_plain(x) or x in constant) for x in names)
        and len(set(map(subscripted, names))) == len(names) <= dim
    ):
        kind, names = None, []
    if kind == LINEAR_FORMS and not packed and len(tensor.shape) == 3 and len(names) == dim:
        return Origin(kind, tuple(names))
    is_form = kind == POLYNOMIAL and len(tensor.real) <= _MOST_COMPARED
    if dim <= _MOST_ENTRIES and (packed or (is_form and _is_symmetric(tensor))):
        names = names if kind == POLYNOMIAL else []
        return Origin(POLYNOMIAL, (*names, *numbered("x", dim - len(names), taken=names)))
    return Origin()


def _is_plain(name: str) -> bool:
    return reads_back(name) and len(name) <= 16


def _is_symmetric(tensor: Tensor) -> bool:
    entries = indexed(tensor)
    classes = Counter[tuple[Index, object]]((tuple(sorted(i)), x) for i, x in entries.items())
    is_whole = all(count == arrangements(index) for (index, _), count in classes.items())
    return is_whole and len(set(tensor.shape)) == 1


def tensor_items(tensor: Tensor, origin: Origin, *, packed: bool) -> Iterator[Item]:
    """Let T be this tensor."""
    kind = "symmetric tensor" if packed or origin.kind == POLYNOMIAL else "tensor"
    what = f"Let $T$ be the {dimensions(tensor.shape)} {kind}"
    if len(tensor.shape) == 1:
        what = f"Let $T$ be the vector of length ${tensor.shape[0]}$"
    listed, order = ", ".join(origin.variables), len(tensor.shape)
    is_flat = order in (2, 3) and max(tensor.shape) <= LONGEST_SIDE
    if tensor.is_zero():
        yield f"{what} that is zero."
    elif not is_small(tensor):
        yield f"{what} in the certificate."
    elif origin.kind == POLYNOMIAL:
        yield f"{what} that shares each coefficient of the following form in `{listed}` equally"
        yield "among the orderings of its indices:"
        yield Equation("$f$", polynomial(tensor, origin.variables))
    elif origin.kind == LINEAR_FORMS and max(tensor.shape[1:]) <= LONGEST_SIDE:
        yield f"{what} whose slices along the first axis are the coefficients of `{listed}` in"
        yield Equation("$M$", linear_forms(tensor, origin.variables))
    elif tensor.positions is None and is_flat and order == 2:
        yield from (what, matrix_item("$T$", tensor))
    elif tensor.positions is None and is_flat:
        yield f"{what} whose slices along the first axis are"
        yield from (matrix_item(f"$T{subscript(k)}$", x) for k, x in enumerate(slices(tensor)))
    else:
        yield f"{what} whose entries, with indices counted from $0$, are the coefficients in"
        yield Equation("$T$", kets(tensor))


def tuple_items(tensor: Tensor, origin: Origin) -> Iterator[Item]:
    """Let M be this matrix of linear forms. If it is small, `origin` names each variable."""
    count, rows, cols = tensor.shape
    what = f"Let $M$ be the ${rows} × {cols}$ matrix"
    if tensor.is_zero():
        yield f"{what} that is zero."
    elif not is_small(tensor) or max(rows, cols) > LONGEST_SIDE:
        yield f"{what} $Σₖ xₖ·Aₖ$, for variables $xₖ$ that do not commute and the"
        yield "matrices $Aₖ$ in the certificate."
    elif origin.kind == LINEAR_FORMS or tensor.positions is not None or count > LONGEST_SIDE:
        yield f"{what} below, whose variables do not commute."
        yield Equation("$M$", linear_forms(tensor, origin.variables))
    else:
        terms = " + ".join(f"{x}*A_{k}" for k, x in enumerate(origin.variables, start=1))
        yield f"{what} `{terms}`, in variables that do not commute, with"
        yield from (matrix_item(f"`A_{k}`", x) for k, x in enumerate(slices(tensor), start=1))


def conventions(items: Iterable[Item]) -> Iterator[str]:
    """What the roots in these items stand for, where a reader could take them otherwise."""
    text = " ".join(expressions_in(items))
    if "root(" in text:
        yield "Here $root$ denotes the root of the polynomial that is nearest to the given number."
    if re.search(r"sqrt\((?!\d+\))|\)\^\(", text):
        yield "Roots are principal: the argument of a radicand is taken in $(−π, π]$."


def renamed(matrix: ExpressionMatrix) -> tuple[ExpressionMatrix, list[Item]]:
    """The matrix with names that read back as themselves, and a legend for those that changed."""
    names = list(program.variables(matrix))
    looks = Counter(map(subscripted, names))
    odd = [name for name in names if not _is_plain(name) or looks[subscripted(name)] > 1]
    new = dict(zip(odd, numbered("x", len(odd), 1, names), strict=True))
    nodes = (
        Variable(new.get(x.name, x.name)) if isinstance(x, Variable) else x for x in matrix.nodes
    )
    legend: list[Item] = [Verbatim(f"{new[x]} stands for {x[:100]!a}") for x in odd]
    return replace(
        matrix, nodes=tuple(nodes), scalars=tuple(new.get(x, x) for x in matrix.scalars)
    ), legend


def is_short(matrix: ExpressionMatrix) -> bool:
    """Whether every node is short when written out, with its powers and its digits."""
    sizes: list[int] = []
    for node in matrix.nodes[: 4 * _MOST_CHARACTERS]:
        parts = (node.real, node.imag, node.denominator) if isinstance(node, Number) else ()
        digits = sum(x.bit_length() for x in parts) // 8
        sizes.append(1 + digits + sum(sizes[k] for k in program.operands(node)))
        if sizes[-1] > _LONGEST_EXPRESSION:
            return False
    is_whole = len(sizes) == len(matrix.nodes) and max(matrix.shape) <= LONGEST_SIDE
    return is_whole and sum(sizes[k] for k in matrix.entries) <= _MOST_ENTRIES


def expression_items(matrix: ExpressionMatrix, clause: str, *, is_equation: bool) -> Iterator[Item]:
    """Let M be this matrix of rational expressions, or this difference of two."""
    kind = f"{dimensions(matrix.shape)} matrix of rational expressions"
    kind = "difference of the two sides of the equation" if is_equation else kind
    what = f"Let $M$ be the {kind}"
    if not is_short(matrix):
        yield f"{what} in the certificate, {clause}."
        return
    texts = node_texts(matrix.nodes)
    yield f"{what} below, {clause}."
    if is_equation:
        left, right = _sides(matrix, texts)
        yield Equation(f"`{left}`", right)
    else:
        yield Equation("$M$", folded([texts[k] for k in matrix.entries], matrix.shape))


def _sides(matrix: ExpressionMatrix, texts: list[str]) -> tuple[str, str]:
    match matrix.nodes[matrix.entries[0]]:
        case Sum((*left, last)) if left:
            match matrix.nodes[last]:
                case Product((sign, right)) if matrix.nodes[sign] == Number(-1):
                    return sum_text(texts[k] for k in left), texts[right]
    return texts[matrix.entries[0]], "0"
