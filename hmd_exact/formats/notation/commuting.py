"""The caveat that variables do not commute, where that may be unintended and may matter."""

from __future__ import annotations

from collections import Counter
from itertools import chain

from ...exact.expression import Node, Number, Product, Variable
from ...notes import Note
from ..common.context import Context

_NAMES_SHOWN, _LONGEST_PRODUCT = 4, 16


def note_order(nodes: tuple[Node, ...], context: Context) -> None:
    """Record the caveat, unless the input shows for each variable that its order is meant."""
    names = [node.name for node in nodes if isinstance(node, Variable)]
    declared = context.scope.symbols - context.scope.commuting
    declared |= {x for x, s in context.symbols.items() if not getattr(s, "is_commutative", True)}
    if len(names) > 1 and not (declared | _reordered(nodes)).issuperset(names):
        listed = ", ".join(sorted(names)) if len(names) <= _NAMES_SHOWN else "the variables"
        text = f"{listed} are taken not to commute, and the answer may depend on that"
        context.caveats["order"] = Note(f"{text}; give any scalar a value with --set", "order")


def _reordered(nodes: tuple[Node, ...]) -> set[str]:
    """The variables of the products that are written in two orders, such as x*y and y*x."""
    words: dict[int, tuple[str, ...]] = {}
    for k, node in enumerate(nodes):
        if isinstance(node, Variable | Number):
            words[k] = (node.name,) if isinstance(node, Variable) else ()
        elif isinstance(node, Product) and all(x in words for x in node.factors):
            word = tuple(chain.from_iterable(words[x] for x in node.factors))
            if len(word) <= _LONGEST_PRODUCT:
                words[k] = word
    orders = Counter(tuple(sorted(word)) for word in set(words.values()))
    return {name for letters, count in orders.items() if count > 1 for name in letters}
