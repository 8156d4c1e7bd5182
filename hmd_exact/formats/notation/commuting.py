"""Which variables are scalars, and the caveat that the others do not commute."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Set
from dataclasses import replace
from itertools import chain

from ...certificate.rank.program import variables
from ...exact.expression import ExpressionMatrix, Node, Number, Product, Sum, Variable
from ...exact.tensor import Tensor
from ...notes import Note, without
from .. import input_limits
from ..common.assembly import (
    CONSTANT_TERM,
    IDENTITY,
    LINEAR_FORMS,
    POLYNOMIAL,
    Input,
    check_tuple_axis,
    with_origin,
)
from ..common.context import Context
from ..common.scalars import reduced
from ..load_options import ALL_SCALARS
from ..names import natural_key
from ..read_errors import ReadError
from . import terms
from .terms import Term

_NAMES_SHOWN, _LONGEST_PRODUCT = 4, 16


def _declared(context: Context, *, commute: bool) -> set[str]:
    scope, symbols = context.scope, context.symbols.items()
    own = {name for name, x in symbols if getattr(x, "is_commutative", True) == commute}
    return own | (scope.commuting if commute else scope.symbols - scope.commuting)


def scalars_among(names: Set[str], context: Context) -> set[str]:
    """Those that are named so, and with a caveat those that commute beside others that do not."""
    if (asked := context.options.scalars) == ALL_SCALARS:
        if "all" in names:
            raise ReadError("--scalars all could mean the variable of that name: rename it")
        return set(names)
    named = context.scope.scalars.union(asked).intersection(names)
    free, commuting = (_declared(context, commute=x) for x in (False, True))

    def commutes_in_ncalgebra(name: str) -> bool:
        """A subscript changes nothing, and just the small letters start out not commuting."""
        stem = name.partition("_")[0]
        declared = (x in commuting for x in (name, stem) if x in commuting or x in free)
        return next(declared, not re.fullmatch("[a-z]", stem))

    if context.scope.is_ncalgebra:
        implied = set(filter(commutes_in_ncalgebra, names)) - named
        return named | _noted(implied, "by NCAlgebra's rule, which SNC[…] changes", context)
    return named | _noted(
        commuting.intersection(names) - named if free else set(), "as declared", context
    )


def _noted(scalars: set[str], reason: str, context: Context) -> set[str]:
    if scalars:
        listed = _listed(scalars, f"{len(scalars)} variables")
        context.convention(f"taken to commute with everything, {reason}: {listed}", "scalars")
    return scalars


class ProductOrder:
    """Watches for a product whose order counts here, but not where its variables were declared.

    Over a declared ring it makes them all scalars. Until then, such a matrix stands for a tuple.
    """

    def __init__(self, names: Set[str], context: Context) -> None:
        self._context, scope = context, context.scope
        self._ring = set(names if scope.is_compact else chain(*scope.rings.values())) & names
        self._others = set(names) - scalars_among(names, context)
        self._commuting = (self._ring | _declared(context, commute=True)) & self._others

    def check(self, term: Term) -> None:
        if not self._commuting or len(used := self._variables(term)) < 2:
            return
        if isinstance(term, terms.Add | terms.Multiply):
            varying = list(filter(self._variables, term.parts))
            if isinstance(term, terms.Add) or len(varying) < 2:
                for part in varying:
                    self.check(part)
                return
        context = self._context
        if self._ring >= self._others and not (context.options.scalars or context.modulus):
            context.scope.scalars |= _noted(self._ring, "as in the declared ring", context)
            self._commuting = set()
        if clashing := used & self._commuting:
            raise ReadError(
                f"{min(clashing)} is a commuting variable where it was declared, but here the "
                "order of factors counts: let it commute with --scalars, which also takes 'all', "
                "or declare it with commutative=False or not at all",
                term.at,
            )

    def _variables(self, term: Term) -> set[str]:
        return {x.name for x in terms.leaves(term) if isinstance(x, terms.Name)} & self._others


def with_scalars(value: Input, context: Context, *, is_new: bool = True) -> Input:
    """The value as a program if it has scalars. `is_new` says that `context` has just read it."""
    asked = context.options.scalars
    if isinstance(value, Tensor) and value.origin.kind != LINEAR_FORMS:
        if not asked or (asked == ALL_SCALARS and len(value.shape) == 2):
            return value
        if len(value.shape) != 3 or value.origin.kind == POLYNOMIAL:
            raise ReadError("--scalars needs a matrix with variables, or a list of matrices")
        check_tuple_axis(value)
        input_limits.check_dense(value.shape[:1])
        numbered = tuple(f"x_{k + 1}" for k in range(value.shape[0]))
        value = with_origin(value, kind=LINEAR_FORMS, variables=numbered)
    names = set(filter(str.isidentifier, value.origin.variables))
    for name in asked if asked != ALL_SCALARS else ():
        if name not in names:
            raise ReadError(f"--scalars names {name}, which is not a variable of the input")
    if isinstance(value, ExpressionMatrix):
        names = set(variables(value))
    scalars = scalars_among(names, context)
    if isinstance(value, Tensor):
        if not scalars:
            return value
        value, is_new = _as_program(value), False
    if scalars := scalars.union(value.scalars):
        kind = IDENTITY if value.origin.kind == IDENTITY else "matrix of expressions"
        ordered = tuple(sorted(scalars, key=natural_key))
        value = with_origin(replace(value, scalars=ordered), kind=kind)
    others = without(value.origin.caveats, "order")
    if is_new or others != value.origin.caveats:
        _note_order(value, context)
    return with_origin(value, caveats=others)


def _as_program(tensor: Tensor) -> ExpressionMatrix:
    """The matrix of linear forms that the tuple stands for."""
    (_, rows, cols), names = tensor.shape, tensor.origin.variables
    input_limits.check_dense((rows, cols))
    nodes: dict[Node, int] = {}

    def place(node: Node) -> int:
        return nodes.setdefault(node, len(nodes))

    symbols = [() if name == CONSTANT_TERM else (place(Variable(name)),) for name in names]
    sums: dict[int, list[int]] = {}
    for position, real, imag in tensor.nonzero():
        k, entry = divmod(position, rows * cols)
        value = real, imag, tensor.denominator
        number = Number(*(reduced(*value) if isinstance(real, int) else value))
        factors: tuple[int, ...] = symbols[k]
        if not factors or number != Number(1):
            factors = (place(number), *factors)
        sums.setdefault(entry, []).append(place(Product(factors)) if factors[1:] else factors[0])
    roots = {at: place(Sum(tuple(x))) if x[1:] else x[0] for at, x in sums.items()}
    zero = place(Number(0)) if len(roots) < rows * cols else 0
    entries = tuple(roots.get(at, zero) for at in range(rows * cols))
    matrix = ExpressionMatrix((rows, cols), tuple(nodes), entries, tensor.origin)
    return with_origin(matrix, variables=tuple(x for x in names if x != CONSTANT_TERM))


def _listed(names: Collection[str], otherwise: str) -> str:
    return ", ".join(sorted(names)) if len(names) <= _NAMES_SHOWN else otherwise


def _note_order(matrix: ExpressionMatrix, context: Context) -> None:
    """Record the caveat, unless the input shows for each variable that its order is meant."""
    names = variables(matrix).keys() - matrix.scalars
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
