"""Checks for ambiguous variable names, such as xy, e or I."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Set

from .. import names
from ..common.context import Context
from ..errors import ReadError

_LONGEST_PRODUCT = 4
_IDENTITY = re.compile(r"2?I|(?:I|[Ii]d)(?:_?[0-9]+|_\w+)?")


def check_names(variables: Set[str], context: Context, *, in_polynomial: bool = False) -> None:
    """Refuse the spellings that have two likely meanings, and note those that have one."""
    written = context.name_offsets
    guessed = {x for x in variables if x in written}.difference(context.options.variables)
    _check_imaginary(variables, context)
    _check_symbols(variables, context)
    stems = set(map(names.stem, variables))
    for letter in "eEjJ":
        clashes = letter in variables or any(
            name[1:].isdigit() and name[0] == letter for name in variables
        )
        if clashes and "2" + letter in written:
            raise ReadError(
                f"{letter} is a variable here, but also part of a number such as "
                f"{'2j, which is imaginary' if letter in 'jJ' else '2e3'}: for a product, write *",
                written["2" + letter],
            )
    letters = stems | (written.keys() & {"i"})
    anagrams = Counter("".join(sorted(stem)) for stem in stems)
    for name in sorted(guessed, key=names.natural_key):
        stem = names.stem(name)
        if (
            (twin := name.replace("_", "", 1)) != name
            and twin in guessed
            and names.subscripts(name)
        ):
            cause = f"{twin} and {name} both occur: spell one variable one way"
            raise ReadError(cause, written[name])
        if name in context.spelled_out and letters.issuperset(stem):
            raise ReadError(
                f"{stem} could be a Greek letter or a product: write \\{stem} or {'*'.join(stem)}",
                written[name],
            )
        if name == "j" and variables.isdisjoint("hk"):
            context.note("j is a variable; the imaginary unit is i or 1j")
        if in_polynomial and name[1:].isdigit() and stem in variables:
            context.note(f"a name such as {name} is one variable, not a power", "powers")
        if not names.is_word(stem):
            continue
        known = [letter in stems or letter == "i" for letter in stem]
        short = len(stem) <= _LONGEST_PRODUCT
        suspect = in_polynomial or known.count(False) < len(stem) - stem.count("i")
        if all(known) or (short and (suspect or anagrams["".join(sorted(stem))] > 1)):
            raise ReadError(
                f"{name} could be one variable or a product: write {'*'.join(stem)}"
                f"{name.removeprefix(stem)}, or list the variables with --variables",
                written[name],
            )
        context.note(f"a name such as {name} is one variable, not a product", "words")


def check_blocks(variables: Set[str], context: Context, *, is_linear: bool) -> None:
    """Refuse I, I_n and O where the variables may stand for matrices, and these for 1 and 0."""
    capitals = any(name[0].isupper() and not name[1:2].isalpha() for name in variables)
    bold = "\\mathbf" in context.fonts.values()
    for name, at in context.name_offsets.items():
        if name in context.options.variables:
            continue
        if name in ("I", "2I"):
            if capitals or bold or not is_linear:
                raise ReadError("I could be the identity or the imaginary unit: write 1 or i", at)
        elif name == "O" or _IDENTITY.fullmatch(name):
            meaning, number = ("zero", 0) if name == "O" else ("the identity", 1)
            cause = f"{name} could be {meaning} or a variable: write {number} or another name"
            raise ReadError(cause, at)


def _check_symbols(variables: Set[str], context: Context) -> None:
    """Refuse a SymPy symbol that the text beside it may name, but would be read otherwise."""
    for name in context.symbols.keys() & variables if context.name_offsets else ():
        is_split = name not in context.name_offsets and not names.reads_back(name)
        if is_split or name in (*names.UNITS, *names.PI):
            raise ReadError(f"text may not name the symbol {name}: use only SymPy, or only text")


def _check_imaginary(variables: Set[str], context: Context) -> None:
    for unit, neighbours in (("i", {"h", "j"}), ("I", {"H", "J"})):
        if unit in variables or not variables:
            continue
        if unit not in context.name_offsets:
            if unit == "I" and "2I" in context.name_offsets:
                context.note("I after a number is the imaginary unit")
            continue
        advice = "to make it a variable, list it with --variables; for the number, write 1i"
        if neighbours & variables and not context.options.variables:
            cause = f"{unit} is the imaginary unit, but looks like a variable here: {advice}"
            raise ReadError(cause, context.name_offsets[unit])
        context.note(
            f"{unit} is the imaginary unit; to make it a variable, list it with --variables"
        )
