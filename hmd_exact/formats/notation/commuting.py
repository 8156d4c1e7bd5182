"""Which variables are scalars, and the caveat that the others do not commute."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Set
from dataclasses import replace
from itertools import chain

from ...exact.expression import ExpressionMatrix, Node, Number, Product, Variable
from ...exact.tensor import Tensor
from ...notes import Note, without
from ..common.assembly import IDENTITY, LINEAR_FORMS, POLYNOMIAL, Input, with_origin
from ..common.context import Context
from ..common.linear_program import as_program, with_variables
from ..load_options import ALL_SCALARS
from ..names import natural_key
from ..read_errors import ReadError
from . import terms
from .terms import Term

_NAMES_SHOWN, _LONGEST_PRODUCT = 4, 16
# NCAlgebra sets just these not to commute, and a subscript changes nothing.
_SMALL_LETTER = re.compile(r"[a-z](?:_.*)?")


def _declared(context: Context, *, commute: bool) -> set[str]:
    scope, symbols = context.scope, context.symbols.items()
    own = {name for name, x in symbols if getattr(x, "is_commutative", True) == commute}
    return own | (scope.commuting if commute else scope.symbols - scope.commuting)


def scalars_among(names: Set[str], context: Context, *, is_linear: bool) -> set[str]:
    """Those that the options name, and those that the input itself declares, with a caveat.

    A linear matrix over a commutative ring is the usual way to write a tuple, so it has none.
    """
    if (asked := context.options.scalars) == ALL_SCALARS:
        return set(names)
    scope, free = context.scope, _declared(context, commute=False)
    commuting, reason = _declared(context, commute=True), "as declared"
    if scope.is_ncalgebra:
        commuting |= {x for x in names if x not in free and not _SMALL_LETTER.fullmatch(x)}
        reason = "as in NCAlgebra unless SNC[…] says otherwise"
    elif not free:
        is_ring = not (is_linear or context.modulus) and len(names) > 1
        commuting = set(names if scope.is_compact else chain(*scope.rings.values()))
        commuting, reason = commuting if is_ring else set(), "as in the declared ring"
    if implied := commuting.intersection(names).difference(asked):
        listed = _listed(implied, f"{len(implied)} variables")
        context.convention(f"taken to commute with everything, {reason}: {listed}", "scalars")
    return implied.union(names & set(asked))


def check_order(entry: Term, scalars: Set[str], context: Context) -> None:
    """Refuse a product whose order counts here, but not where its variables were declared."""
    commuting = _declared(context, commute=True) - scalars

    def variables(term: Term) -> set[str]:
        return {x.name for x in terms.leaves(term) if isinstance(x, terms.Name)} - scalars

    def check(term: Term) -> None:
        if len(used := variables(term)) < 2:
            return
        if isinstance(term, terms.Add | terms.Multiply):
            varying = list(filter(variables, term.parts))
            if isinstance(term, terms.Add) or len(varying) < 2:
                for part in varying:
                    check(part)
                return
        if clashing := used if context.scope.is_compact else used & commuting:
            raise ReadError(
                f"{min(clashing)} is a commuting variable where it was declared, but here the "
                "order of factors counts: let it commute with --scalars, which also takes 'all', "
                "or declare it with commutative=False or not at all",
                term.at,
            )

    if commuting or context.scope.is_compact:
        check(entry)


def with_scalars(value: Input, context: Context, *, is_new: bool = True) -> Input:
    """The value as a program if it has scalars. `is_new` says that `context` has just read it."""
    asked = context.options.scalars
    if isinstance(value, Tensor) and value.origin.kind != LINEAR_FORMS:
        if not asked or (asked == ALL_SCALARS and len(value.shape) == 2):
            return value
        if len(value.shape) != 3 or value.origin.kind == POLYNOMIAL:
            raise ReadError("--scalars needs a matrix with variables, or a list of matrices")
        value = with_variables(value)
    names = [name for name in value.origin.variables if name.isidentifier()]
    for name in asked if asked != ALL_SCALARS else ():
        if name not in names:
            raise ReadError(f"--scalars names {name}, which is not a variable of the input")
    if isinstance(value, ExpressionMatrix):
        names = [node.name for node in value.nodes if isinstance(node, Variable)]
    scalars = scalars_among(set(names), context, is_linear=isinstance(value, Tensor))
    if isinstance(value, Tensor):
        if not scalars:
            return value
        value, is_new = as_program(value), False
    if scalars := scalars.union(value.scalars):
        kind = IDENTITY if value.origin.kind == IDENTITY else "matrix of expressions"
        ordered = tuple(sorted(scalars, key=natural_key))
        value = with_origin(replace(value, scalars=ordered), kind=kind)
    others = without(value.origin.caveats, "order")
    if is_new or others != value.origin.caveats:
        _note_order(value, context)
    return with_origin(value, caveats=others)


def _listed(names: Collection[str], otherwise: str) -> str:
    return ", ".join(sorted(names)) if len(names) <= _NAMES_SHOWN else otherwise


def _note_order(matrix: ExpressionMatrix, context: Context) -> None:
    """Record the caveat, unless the input shows for each variable that its order is meant."""
    names = {node.name for node in matrix.nodes if isinstance(node, Variable)} - {*matrix.scalars}
    shown = _declared(context, commute=False) | _reordered(matrix.nodes, names)
    if len(names) > 1 and not shown.issuperset(names):
        context.caveats["order"] = Note(
            f"{_listed(names, 'the variables')} are taken not to commute, and the answer may "
            "depend on that; name any scalar with --scalars, or give it a value with --set",
            "order",
        )


def _reordered(nodes: tuple[Node, ...], names: Set[str]) -> set[str]:
    """Those of the products that are written in two orders, such as x*y and y*x."""
    words: dict[int, tuple[str, ...]] = {}
    for k, node in enumerate(nodes):
        if isinstance(node, Variable | Number):
            words[k] = (node.name,) if isinstance(node, Variable) and node.name in names else ()
        elif isinstance(node, Product) and all(x in words for x in node.factors):
            word = tuple(chain.from_iterable(words[x] for x in node.factors))
            if len(word) <= _LONGEST_PRODUCT:
                words[k] = word
    orders = Counter(tuple(sorted(word)) for word in set(words.values()))
    return {name for letters, count in orders.items() if count > 1 for name in letters}
