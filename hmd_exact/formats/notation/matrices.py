"""Arrays of terms as a tensor, a tuple of matrices or a non-commutative expression matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Set
from math import prod
from typing import TypeVar

from ...exact.expression import ExpressionMatrix, Inverse, Node, Number, Product, Sum, Variable
from ...exact.tensor import Origin, Tensor, index_of
from ...spelling.exact_entries import shape_text
from .. import input_limits
from ..common import scalars
from ..common.assembly import CONSTANT_TERM, LINEAR_FORMS, assemble, without_factor
from ..common.context import Context
from ..common.scalars import Scalar
from ..read_errors import OR_A_GRID, ReadError
from . import terms
from .ambiguity import check_blocks, check_names
from .commuting import ProductOrder
from .constants.common_field import IrrationalError, exact_constants, exact_entries
from .constants.elementary import is_algebraic
from .constants.monomials import RATIONAL, Monomial, Polynomial, constant_text
from .expansion import expand, exponent_of
from .terms import Term

Result = TypeVar("Result")


def from_terms(
    shape: tuple[int, ...], entries: Mapping[int, Term], context: Context
) -> Tensor | ExpressionMatrix:
    """The input with these terms at their row-major positions, and zero elsewhere."""

    def each(work: Callable[[Term], Result]) -> Iterator[tuple[int, Result]]:
        for position, term in entries.items():
            try:
                yield position, work(term)
            except ReadError as error:
                at = None if term.at is None else term.at if error.at is None else error.at
                raise error.moved(at, index_of(shape, position)) from None

    used = {name for _, found in each(lambda term: _names(term, shape)) for name in found}
    check_names(used, context)
    linear = all(found for _, found in each(lambda term: is_linear(term, context)))
    check_blocks(used, context, is_linear=linear)
    if not linear:
        input_limits.check_dense(shape)
        program = Program(context, used)
        roots = dict(each(program.add_entry))
        zero = program.add(terms.Constant(scalars.ZERO)) if len(roots) < prod(shape) else 0
        return ExpressionMatrix(
            (shape[0], shape[1]),
            program.nodes,
            tuple(roots.get(position, zero) for position in range(prod(shape))),
            Origin("matrix of non-commutative expressions", program.variables),
        )
    parts = (
        ((_variable(monomial), position), monomial, value)
        for position, form in each(lambda term: expand(term, context))
        for monomial, value in form.items()
    )
    try:
        values = exact_entries(parts, context)
    except IrrationalError as error:
        _, position = error.key
        raise error.moved(entries[position].at, index_of(shape, position)) from None
    if not used:
        positions = [position for _, position in values]
        return without_factor(assemble(shape, list(values.values()), positions), context)
    return without_factor(_pencil(shape, values, context.ordered_variables(used)), context)


def _names(term: Term, shape: tuple[int, ...]) -> list[str]:
    found = []
    for leaf in terms.leaves(term):
        if isinstance(leaf, terms.Basis):
            raise ReadError("a ket cannot be an entry", leaf.at)
        if isinstance(leaf, terms.Name):
            if len(shape) != 2:
                for wedge in terms.wedges(term):
                    cause = "a list cannot hold wedge products: write a tuple as |0>⊗… + |1>⊗…"
                    raise ReadError(cause, wedge.at)
                raise ReadError(
                    f"the variable {leaf.name} stands in an array of shape "
                    f"{shape_text(shape)}; only a matrix [[…], …] can hold variables. "
                    f"If it is a parameter, give its value with --set{OR_A_GRID}",
                    leaf.at,
                )
            found.append(leaf.name)
    return found


def _variable(monomial: Monomial) -> str:
    return monomial.variables[0][0] if monomial.variables else CONSTANT_TERM


def _pencil(
    shape: tuple[int, ...], values: dict[tuple[str, int], Scalar], variables: tuple[str, ...]
) -> Tensor:
    if any(name == CONSTANT_TERM for name, _ in values):
        variables = (CONSTANT_TERM, *variables)
    offsets = {name: k * prod(shape) for k, name in enumerate(variables)}
    positions = [offsets[name] + position for name, position in values]
    origin = Origin(LINEAR_FORMS, variables)
    return assemble((len(variables), *shape), list(values.values()), positions, origin)


def is_linear(term: Term, context: Context) -> bool:
    """Whether a term is an affine form as written, before anything cancels."""
    match term:
        case terms.Add(parts):
            return all(is_linear(part, context) for part in parts)
        case terms.Multiply(parts):
            varying = [part for part in parts if not terms.is_constant(part)]
            return len(varying) <= 1 and all(is_linear(part, context) for part in varying)
        case terms.Power(base) if not terms.is_constant(base):
            return exponent_of(term, context) in (0, 1) and is_linear(base, context)
        case terms.OuterProduct():
            raise ReadError("a tensor product cannot be an entry", term.at)
    return True


class Program:
    """A straight-line program: nodes refer to earlier ones by index, and are stored once."""

    def __init__(self, context: Context, names: Set[str]) -> None:
        self._context, self._order = context, ProductOrder(names, context)
        self._nodes: dict[Node | str, int] = {}
        self._constants: dict[Node | str, Polynomial] = {}
        """An irrational stands among the nodes by its text, until the field of all is known."""

    @property
    def nodes(self) -> tuple[Node, ...]:
        values = exact_constants(list(self._constants.values()), self._context)
        numbers = (Number(*value) for value in values)
        return tuple(next(numbers) if isinstance(x, Number | str) else x for x in self._nodes)

    @property
    def variables(self) -> tuple[str, ...]:
        used = (node.name for node in self._nodes if isinstance(node, Variable))
        return self._context.ordered_variables(used)

    def add_entry(self, term: Term) -> int:
        self._order.check(term)
        return self.add(term)

    def add(self, term: Term) -> int:
        """Add a term and return its node's index. Only arithmetic on numbers is carried out."""
        if terms.is_constant(term):
            return self._constant(term)
        match term:
            case terms.Name(name):
                return self._store(Variable(name))
            case terms.Add(parts):
                return self._store(Sum(tuple(map(self.add, parts))))
            case terms.Multiply(parts):
                return self._store(Product(tuple(map(self.add, parts))))
            case terms.Power():
                return self._power(term)
        raise ReadError("a ket or a tensor product cannot stand here", term.at)

    def _store(self, node: Node | str) -> int:
        return self._nodes.setdefault(node, len(self._nodes))

    def _constant(self, term: Term) -> int:
        value = expand(term, self._context)
        if not is_algebraic(value, self._context):
            cause = f"{constant_text(value)} is irrational; coefficients must be algebraic numbers"
            raise ReadError(cause, term.at)
        is_rational = value.keys() <= {RATIONAL}
        key = Number(*value.get(RATIONAL, scalars.ZERO)) if is_rational else constant_text(value)
        self._constants[key] = value
        return self._store(key)

    def _power(self, power: terms.Power) -> int:
        exponent = exponent_of(power, self._context)
        if exponent.denominator > 1:
            raise ReadError("a power of a variable must have an integer exponent", power.at)
        base = self.add(power.base)
        if exponent == 0:
            # The base stays in the program, as what it inverts must still be nonzero.
            nothing = self._store(Product((self.add(terms.Constant(scalars.ZERO)), base)))
            return self._store(Sum((self.add(terms.Constant(scalars.ONE)), nothing)))
        total = base = self._store(Inverse(base)) if exponent < 0 else base
        for bit in f"{abs(exponent.numerator):b}"[1:]:
            total = self._store(Product((total, total)))
            if bit == "1":
                total = self._store(Product((total, base)))
        return total
