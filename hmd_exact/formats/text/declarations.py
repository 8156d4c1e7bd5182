"""The imports, fields, rings and symbols before the data. Each is honoured, or else refused."""

from __future__ import annotations

import re

from ..common.context import Context
from ..names import canonical
from ..read_errors import ReadError, quoted
from . import rings
from .preprocessor import blanked
from .unsupported import FINITE_FIELD, OTHER_RING

# A script may list a ring's variables this often, by `use` or by naming them again.
_REDECLARATIONS = 4
_NAME = r"[^\W\d]\w*"
_NAMES = rf"{_NAME}(?:\s*,\s*{_NAME})*,?"
_STATEMENT = re.compile(r"\s*+((?:[^\n;]|(?<=,)\n){1,100000}+)[;\n]\s*+(?=\S)")
_IMPORT = re.compile(
    r"import [\w., ]+|from [\w.]+ import [\w*, ]+|using [\w, ]+|restart|with\(\w+\)|clear(?: all)?"
    r"""|clc|(?:LIB|needsPackage|loadPackage) ?"[\w.]+"|<< ?NC\w*`|\w+\.inject_variables\(\)"""
)
_SYMBOLS = re.compile(
    rf"(?:syms|@variables|from sympy\.abc import) (?P<listed>[\w, ]+?)(?: real| positive)?"
    rf"|(?:\(?(?P<named>{_NAMES})\)? ?= ?)?(?:\w+\.)?(?:symbols|var|Symbol)"
    r"""\(['"](?P<quoted>[^'"()]*)['"](?:, ?\w+ ?= ?(?:True|False|['"]\w+['"]))*\)"""
    r"|(?:SNC|SetNonCommutative)\[(?P<free>[\w, ]+)\]|SetCommutative\[(?P<scalars>[\w, ]+)\]"
)
_RING = re.compile(
    rf"(?P<ring>{_NAME})(?:\.?<(?P<named>{_NAMES})>|\s*,\s*\(?(?P<returned>{_NAMES})\)?)?"
    r"\s*:?=\s*(?P<definition>.*)",
    re.S,
)
_SINGULAR_RING = re.compile(rf"ring (?P<ring>{_NAME})\s*=\s*(?P<definition>.*)", re.S)
_GENERATORS = re.compile(
    rf"\(?(?P<named>{_NAMES})\)?\s*=\s*(?:(?P<sage>\w+)\.gens\(\)|gens\((?P<oscar>\w+)\))"
)
_PRIME_FIELD = re.compile(
    r"\b(?:GF|FiniteField|finite_field|Zmod|Integers|IntegerModRing|fpField) ?\( ?([0-9]{1,30}) ?\)"
    r"|\bZZ ?/ ?([0-9]{1,30})\b(?![.^*])"
)
_SINGULAR_FIELD = re.compile(r"(?<=\bring )\w+ ?= ?([0-9]{1,30})(?= ?,)")
_FIELD_TITLE = re.compile(r"\A\s*[oO]ver (?:QQ|F_?([0-9]{1,30})) *:?\n")


def without_prime_field(text: str, context: Context) -> str:
    """The text with ℚ in place of its prime field, which is recorded. Offsets are kept."""
    if not any(mark in text for mark in ("F", "Z", "ring", "Integers", "field")):
        return text
    found = [
        *_PRIME_FIELD.finditer(text),
        *_SINGULAR_FIELD.finditer(text),
        *_FIELD_TITLE.finditer(text),
    ]
    primes = {int(match[match.lastindex]): match for match in found if match.lastindex}
    if not primes.keys() - {0}:
        return text
    prime, match = max(primes.items(), key=lambda item: item[0])
    if len(primes) > 1 or re.search(rf"\b{rings.NUMBERS}(?!\w)", _PRIME_FIELD.sub("", text)):
        cause = f"{quoted(match[0].strip())} is not the only ring of numbers here: declare just one"
        raise ReadError(cause, match.start())
    try:
        context.declare_modulus(prime)
    except ReadError as error:
        raise error.moved(match.start()) from None
    text = _PRIME_FIELD.sub(lambda x: "QQ".rjust(len(x[0])), text)
    text = _FIELD_TITLE.sub(lambda x: re.sub(".", " ", x[0]), text)
    return _SINGULAR_FIELD.sub(lambda x: x[0][: -len(x[1])] + "0".rjust(len(x[1])), text)


def without_declarations(text: str, context: Context) -> str:
    """The text without the imports, rings and symbols before its data."""
    end = 0
    while statement := _STATEMENT.match(text, end):
        try:
            if not _honour(statement[1].strip().removesuffix(":"), context):
                break
        except ReadError as error:
            raise error.moved(statement.start(1)) from None
        end = statement.end()
    return blanked(text, 0, end) if end else text


def _honour(statement: str, context: Context) -> bool:
    """Record what the statement declares. False if it is no declaration."""
    scope = context.scope
    if match := _SYMBOLS.fullmatch(statement):
        names = names_in(
            next(filter(None, match.group("named", "listed", "quoted", "free", "scalars")), "")
        )
        is_free = match["free"] or re.search(r"commutative ?= ?False", statement)
        context.declare(names := tuple(filter(str.isidentifier, names)), commute=not is_free)
        scope.symbols.update(names)
        scope.is_ncalgebra |= bool(match["free"] or match["scalars"])
        return True
    if _IMPORT.fullmatch(statement):
        return True
    name, variables = "", None
    if match := _GENERATORS.fullmatch(statement):
        if own := scope.rings.get(name := match["sage"] or match["oscar"]):
            variables = rings.bound_to(names_in(match["named"]), own, int(bool(match["oscar"])))
    elif match := re.fullmatch(r"(?:use|setring) (\w+)", statement):
        variables = scope.rings.get(name := match[1])
    elif match := _SINGULAR_RING.fullmatch(statement):
        name, variables = match["ring"], rings.of_singular(match["definition"])
        scope.has_round_indices = "(" in match["definition"].partition("(")[2] or ".." in statement
    elif match := _RING.fullmatch(statement):
        name, named = match["ring"], names_in(match["named"] or match["returned"] or "")
        first = int(bool(match["returned"]) or "polynomial_ring" in statement)
        variables = rings.variables_of(match["definition"], named, first, scope.rings)
    if variables is None:
        known = "|".join([rings.NUMBERS, *scope.rings])
        is_ring = re.match(rf"(?:\w+ ?= ?)?(?:{known}) ?(?:\[[^\]]*\]|/)", statement)
        if is_ring and not re.search(FINITE_FIELD, statement):
            raise ReadError(OTHER_RING)
        return False
    scope.listed_count += len(variables)
    rings.check_count(scope.listed_count // _REDECLARATIONS)
    if len(set(variables)) < len(variables):
        raise ReadError("a variable of this ring is named twice")
    # The ring that is declared or used last comes last.
    scope.rings.pop(name, None)
    scope.rings[name] = variables
    context.declare(variables, commute=True)
    return True


def names_in(names: str) -> tuple[str, ...]:
    """The names in a list. Mathematica ends those of a function's arguments with _."""
    return tuple(canonical(name.rstrip("_")) for name in names.replace(",", " ").split())
