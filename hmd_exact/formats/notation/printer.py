"""Printing expressions in a notation that the grammar reads back."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, islice

from ...exact.expression import ExpressionMatrix, Node, Number, Product, Sum, Variable
from ...exact.field import Algebraic, Scalar
from ...spelling.exact_entries import scalar_text

_MESSAGE_LENGTH = 200
# Beyond any power that the readers make, and short enough for Python to print.
_LARGEST_EXPONENT = 10**500


def expression_text(matrix: ExpressionMatrix, node: int) -> str:
    """The subexpression at an index of `matrix.nodes`, cut short to fit a message."""
    return node_texts(matrix.nodes[: node + 1], _MESSAGE_LENGTH)[node]


def node_texts(nodes: tuple[Node, ...], limit: int | None = None) -> list[str]:
    """The text of every node, each cut to `limit` characters."""
    texts: list[str] = []
    # Each node as a power of another, which undoes repeated squaring.
    powers: list[tuple[int, int]] = []

    def factor(place: int) -> str:
        return (
            f"({texts[place]})" if _needs_parentheses(nodes[place], texts[place]) else texts[place]
        )

    for place, node in enumerate(nodes):
        base, exponent = _as_power(node, powers) or (place, 1)
        powers.append((base, exponent))
        if base != place:
            bare = isinstance(nodes[base], Variable)
            text = f"{texts[base] if bare else f'({texts[base]})'}^{exponent}"
        elif isinstance(node, Number):
            text = scalar_text((node.real, node.imag, node.denominator))
        elif isinstance(node, Variable):
            text = node.name
        elif isinstance(node, Sum):
            text = sum_text(
                factor(k) if isinstance(nodes[k], Sum) else texts[k] for k in node.terms
            )
        elif isinstance(node, Product):
            negated = len(node.factors) > 1 and nodes[node.factors[0]] == Number(-1)
            text = "-" * negated + "*".join(map(factor, node.factors[negated:]))
        else:
            operand = texts[node.operand]
            text = f"{operand if isinstance(nodes[node.operand], Variable) else f'({operand})'}^-1"
        texts.append(text if limit is None or len(text) <= limit else text[: limit - 1] + "…")
    return texts


def sum_text(parts: Iterable[str]) -> str:
    first, *rest = list(parts) or ["0"]
    return first + "".join(f" - {x[1:]}" if x.startswith("-") else f" + {x}" for x in rest)


def multiple_text(value: Scalar, symbol: str) -> str:
    """A coefficient times a symbol."""
    number = scalar_text(value)
    if number in ("1", "-1"):
        return number[:-1] + symbol
    return f"({number})*{symbol}" if _is_sum(value, number) else f"{number}*{symbol}"


def _is_sum(value: Scalar, text: str) -> bool:
    """Whether a number's text has several terms."""
    if not isinstance(value[0], Algebraic):
        return bool(value[0] and value[1])
    depths = accumulate((mark == "(") - (mark == ")") for mark in text)
    return any(
        x in "+-" and not depth for x, depth in islice(zip(text, depths, strict=True), 1, None)
    )


def _needs_parentheses(node: Node, text: str) -> bool:
    two_parts = isinstance(node, Number) and _is_sum((node.real, node.imag, 1), text)
    return isinstance(node, Sum) or two_parts or text.startswith("-")


def _as_power(node: Node, powers: list[tuple[int, int]]) -> tuple[int, int] | None:
    if not isinstance(node, Product) or len({powers[k][0] for k in node.factors}) != 1:
        return None
    exponent = sum(powers[k][1] for k in node.factors)
    return (powers[node.factors[0]][0], exponent) if exponent <= _LARGEST_EXPONENT else None
