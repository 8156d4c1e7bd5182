"""The tensor of one expression: a sum of kets, a multilinear form or a homogeneous polynomial."""

from __future__ import annotations

import re

from ...exact.tensor import Index, Origin, Tensor, arrangements
from ...symbolic.form import Form
from .. import limits, names
from ..common import scalars
from ..common.context import Reading
from ..common.scalars import Scalar
from ..common.tensors import POLYNOMIAL, from_indexed
from ..errors import Unreadable
from . import terms
from .ambiguity import check_names
from .expansion import Powers, allow_expansion, expand
from .irrationals import NotCommon, rational_part
from .terms import Term

BASIS_SUM = "sum of basis vectors"
_LONG = 10_000
_INDEX = rf"[0-9]{{1,{limits.INDEX_DIGITS}}}"
_SUMMAND = re.compile(
    r"\s*+([-+]|(?<!.))\s*+(?:([0-9]++(?:[./][0-9]++)?+) ?\*? ?)?"
    rf"\|(?:([0-9]++)|({_INDEX}(?:, ?{_INDEX})++))>",
    re.DOTALL,
)


def from_term(term: Term, reading: Reading) -> Tensor:
    leaves = list(terms.leaves(term))
    variables = {leaf.name: leaf.at for leaf in reversed(leaves) if isinstance(leaf, terms.Name)}
    check_names(variables.keys(), reading, in_polynomial=True)
    allow_expansion(term, reading)
    try:
        parts = ((m[:2], m, value) for m, value in expand(term, reading).items())
        values = rational_part(parts, reading)
    except NotCommon as fault:
        raise Unreadable(fault.cause, term.at) from None
    if not values:
        if reading.options.shape is None:
            raise Unreadable("the expression is zero, which has no shape: give --shape", term.at)
        return from_indexed(reading.options.shape, {})
    if any(index for index, _ in values):
        for _, powers in values:
            for name, _ in powers:
                cause = f"the coefficient of a basis vector must be a number, not {name}"
                raise Unreadable(cause, variables[name])
        entries = {index: value for (index, _), value in values.items()}
        return from_basis(entries, Origin(BASIS_SUM), term, reading)
    form = {powers: value for (_, powers), value in values.items()}
    if form.keys() == {()}:
        raise Unreadable("a single number is not a tensor: write a 1×1 matrix as [[…]]", term.at)
    if subscripted := _subscripted_basis(form, reading):
        return from_basis(subscripted, Origin(BASIS_SUM), term, reading)
    if letters := _modes(form, reading):
        reading.note(f"the modes are {', '.join(letters)}, in this order")
        origin = Origin("multilinear form")
        return from_basis(_multilinear(form, letters, reading), origin, term, reading)
    return _symmetric(form, reading.ordered(variables), term, reading)


def from_basis(
    entries: dict[Index, Scalar], origin: Origin, term: Term, reading: Reading
) -> Tensor:
    orders = sorted({len(index) for index in entries})
    if len(orders) > 1:
        kets = [leaf for leaf in terms.leaves(term) if isinstance(leaf, terms.Basis)]
        odd = next((ket for ket in kets if len(ket.index) != len(kets[0].index)), term)
        raise Unreadable(f"terms with {orders[0]} and with {orders[-1]} indices are added", odd.at)
    base = reading.options.index_base
    has_zero = any(0 in index for index in entries)
    if base == 1:
        if has_zero:
            raise Unreadable("an index is 0, but --index-base is 1", term.at)
        entries = {tuple(i - 1 for i in index): value for index, value in entries.items()}
    elif base is None and not has_zero:
        reading.note("indices count from 0, which never occurs; --index-base 1 counts from 1")
    return from_indexed([max(axis) + 1 for axis in zip(*entries, strict=True)], entries, origin)


def _is_declared_polynomial(reading: Reading) -> bool:
    options = reading.options
    return options.format == "polynomial" or bool(options.variables or options.variable_count)


def _subscripted_basis(form: dict[Powers, Scalar], reading: Reading) -> dict[Index, Scalar]:
    """The entries of a sum such as e_{012} + e_{1,2,0}, and none for any other polynomial."""
    entries: dict[Index, Scalar] = {}
    for powers, value in form.items():
        name = powers[0][0] if [k for _, k in powers] == [1] else ""
        label = names.subscripts(name)
        if names.stem(name) != "e" or not label or _is_declared_polynomial(reading):
            return {}
        index = tuple(map(int, label if len(label) > 1 else label[0]))
        entries[index] = scalars.add(entries.get(index, scalars.ZERO), value)
    return entries


def _modes(form: dict[Powers, Scalar], reading: Reading) -> list[str]:
    """The letters of a form such as a_0*b_1 + a_1*b_0, and none for any other polynomial."""
    if _is_declared_polynomial(reading):
        return []
    used = {name for powers in form for name, _ in powers}
    letters = sorted({names.stem(name) for name in used})
    if len(letters) < 2 or not all(map(names.subscripts, used)):
        return []
    each_once = [(letter, 1) for letter in letters]
    if all(sorted((names.stem(x), k) for x, k in powers) == each_once for powers in form):
        return letters
    reading.note(f"not every term has one each of {', '.join(letters)}: this is not multilinear")
    return []


def _multilinear(
    form: dict[Powers, Scalar], letters: list[str], reading: Reading
) -> dict[Index, Scalar]:
    used = sorted({name for powers in form for name, _ in powers}, key=names.natural_key)
    labels = {name: names.subscripts(name) for name in used}
    places = {name: int(label[0]) for name, label in labels.items()}
    paired = any(len(label) > 1 for label in labels.values()) or (
        reading.options.shape is None and all(len(label[0]) == 2 for label in labels.values())
    )
    if paired:
        reading.note("double subscripts are labels: each mode has the variables used, in order")
        for letter in letters:
            mode = [name for name in used if names.stem(name) == letter]
            places |= {name: k for k, name in enumerate(mode, reading.options.index_base or 0)}
    if len({(names.stem(name), k) for name, k in places.items()}) < len(places):
        raise Unreadable("one index is spelled in two ways, such as a_1 and a_01")
    return {
        tuple(places[name] for name in sorted((x for x, _ in powers), key=names.stem)): value
        for powers, value in form.items()
    }


def _symmetric(
    form: dict[Powers, Scalar], variables: tuple[str, ...], term: Term, reading: Reading
) -> Tensor:
    """The symmetric tensor T with T(x, …, x) equal to the form."""
    degrees = sorted({sum(k for _, k in powers) for powers in form})
    if len(degrees) > 1:
        hint = " (i and I are the imaginary unit)" if reading.spellings.keys() & {"i", "I"} else ""
        raise Unreadable(
            f"the polynomial is not homogeneous: it has terms of degree {degrees[0]} "
            f"and {degrees[-1]}{hint}",
            term.at,
        )
    degree = degrees[0]
    count = reading.options.variable_count or len(variables)
    if count < len(variables):
        raise Unreadable(f"the polynomial has {len(variables)} variables, not {count}")
    places = {name: k for k, name in enumerate(variables)}
    entries = {}
    for powers, value in form.items():
        index = tuple(sorted(places[x] for x, k in powers for _ in range(k)))
        entries[index] = scalars.multiply(value, (1, 0, arrangements(index)))
    return Form(from_indexed((count,) * degree, entries, Origin(POLYNOMIAL, variables)))


def read_long_sum(text: str, reading: Reading) -> Tensor | None:
    """None for any text that needs a closer look, and so for every fault that has a place."""
    if len(text) < _LONG:
        return None
    text, end = text.strip(), 0
    entries: dict[Index, Scalar] = {}
    while end < len(text):
        if (summand := _SUMMAND.match(text, end)) is None:
            return None
        sign, coefficient, digits, indices = summand.groups()
        if (value := reading.number(sign + (coefficient or "1"))) is None:
            return None
        index = tuple(map(int, digits or indices.split(",")))
        entries[index] = scalars.add(entries[index], value) if index in entries else value
        end = summand.end()
    entries = {index: value for index, value in entries.items() if value[0]}
    if len(orders := set(map(len, entries))) != 1 or max(orders) > limits.AXES:
        return None
    return from_basis(entries, Origin(BASIS_SUM), terms.Add([]), reading)
