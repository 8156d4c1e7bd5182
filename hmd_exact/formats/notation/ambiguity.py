"""Checks for ambiguous variable names, such as xy, e or I."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Set

from .. import names
from ..common.context import Context
from ..read_errors import LIST_VARIABLES, ReadError
from .tokens import LONGEST_PRODUCT

# Names that often stand for a number, unless they are among their neighbours in the alphabet.
_LOOKALIKES = {
    "j": ("hk", "; the imaginary unit is i or 1j"),
    "e": ("df", ", not Euler's number"),
    "E": ("DF", ", not Euler's number or the identity"),
    r"(?:omega|zeta)_?[0-9]*": ("", ", not a root of unity"),
    r"eps|(?:var)?epsilon": ("", ", not a small number; --set gives it a value"),
}
_NUMBERS_WITH = {"d": "2.5D+03", "e": "2e3", "j": "2j, which is imaginary", "p": "1p53"}
_IDENTITY = re.compile(r"2?I|(?:I|[Ii]d)(?:_?[0-9]+|_\w+)?")


def check_names(variables: Set[str], context: Context, *, in_polynomial: bool = False) -> None:
    """Refuse the spellings that have two likely meanings, and note those that have one."""
    written = context.name_offsets
    guessed = {x for x in variables if x in written}.difference(context.declared)
    _check_imaginary(variables, context)
    _check_symbols(variables, context)
    _check_suffixes(guessed, context)
    _check_powers(guessed, variables, context)
    stems = set(map(names.stem, [*variables, *context.parameters]))
    for letter in "dDeEjJp":
        clashes = (
            letter in variables
            or letter in context.declared
            or any(name[1:].isdigit() and name[0] == letter for name in variables)
        )
        if clashes and "2" + letter in written:
            raise ReadError(
                f"{letter} is a variable here, but also part of a number such as "
                f"{_NUMBERS_WITH[letter.lower()]}: for a product, write *",
                written["2" + letter],
            )
        if variables and "2" + letter in written and letter not in "eE":
            example = _NUMBERS_WITH[letter.lower()]
            context.convention(f"{letter} is no variable, but part of a number such as {example}")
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
        for lookalike, (neighbours, meaning) in _LOOKALIKES.items():
            if re.fullmatch(lookalike, name) and not stems & set(neighbours):
                context.convention(f"{name} is a variable{meaning}", lookalike)
        if not names.is_word(stem):
            continue
        known = [letter in stems or letter == "i" for letter in stem]
        short = len(stem) <= LONGEST_PRODUCT
        suspect = in_polynomial or known.count(False) < len(stem) - stem.count("i")
        if all(known) or (short and (suspect or anagrams["".join(sorted(stem))] > 1)):
            raise ReadError(
                f"{name} could be one variable or a product: write {'*'.join(stem)}"
                f"{name.removeprefix(stem)}",
                written[name],
                advice=LIST_VARIABLES,
            )
        context.convention(f"a name such as {name} is one variable, not a product", "words")


def check_blocks(variables: Set[str], context: Context, *, is_linear: bool) -> None:
    """Refuse I, I_n and O where the variables may stand for matrices, and these for 1 and 0."""
    capitals = any(name[0].isupper() and not name[1:2].isalpha() for name in variables)
    bold = "\\mathbf" in context.fonts.values()
    for name, at in context.name_offsets.items():
        if name in context.declared:
            continue
        if name in ("I", "2I"):
            if capitals or bold or not is_linear:
                raise ReadError("I could be the identity or the imaginary unit: write 1 or i", at)
        elif name == "O" or _IDENTITY.fullmatch(name):
            meaning, number = ("zero", 0) if name == "O" else ("the identity", 1)
            cause = f"{name} could be {meaning} or a variable: write {number} or another name"
            raise ReadError(cause, at)


def _check_suffixes(guessed: Set[str], context: Context) -> None:
    """Refuse the d0 of 1.5d0 as the only variable: it is an exponent or a precision elsewhere."""
    if guessed and guessed <= context.suffixes and sum(x[0] == "p" for x in guessed) < 2:
        name = min(guessed)
        raise ReadError(
            f"{name} could be a variable or part of a number, as in Fortran's 1.5d0, Julia's 1.5f0 "
            "or Macaulay2's 1p100: write * for a product, or e for an exponent",
            context.name_offsets[name],
        )
    for name in sorted(guessed & context.suffixes):
        context.convention(f"{name} after a number is a variable, not an exponent", "suffixes")


def _check_powers(guessed: Set[str], variables: Set[str], context: Context) -> None:
    """Note a name such as x2 where no x0 or x1 suggests that the digit is an index."""
    numbered = {name for name in guessed if name[1:].isdigit()}
    if not all(map(names.has_exponent, numbered)):
        return
    for name in sorted(numbered):
        if context.scope.is_compact:
            raise power_error(name, context)
        if len(name) == 2 or name[0] in variables:
            context.convention(f"a name such as {name} is one variable, not a power", "powers")


def power_error(name: str, context: Context) -> ReadError:
    return ReadError(
        f"{name} could be a variable, or {name[0]}^{name[1:]} as Singular and Macaulay2 write it: "
        "declare the ring",
        context.name_offsets[name],
        advice=LIST_VARIABLES,
    )


def _check_symbols(variables: Set[str], context: Context) -> None:
    """Refuse a SymPy symbol that the text beside it may name, but would be read otherwise."""
    for name in context.symbols.keys() & variables if context.name_offsets else ():
        is_split = name not in context.name_offsets and not names.reads_back(name)
        if is_split or name in (*names.UNITS, *names.PI):
            raise ReadError(f"text may not name the symbol {name}: use only SymPy, or only text")


def _check_imaginary(variables: Set[str], context: Context) -> None:
    for unit, neighbours in (("i", {"h", "j"}), ("I", {"H", "J"}), ("im", {"m"})):
        if unit in variables or unit in context.declared or not variables:
            continue
        if unit not in context.name_offsets:
            if unit == "I" and "2I" in context.name_offsets:
                context.convention("I after a number is the imaginary unit")
            continue
        advice = "to make it a variable, list it with --variables; for the number, write 1i"
        if neighbours & variables and not context.declared:
            cause = f"{unit} is the imaginary unit, but looks like a variable here: {advice}"
            raise ReadError(cause, context.name_offsets[unit])
        context.convention(
            f"{unit} is the imaginary unit; to make it a variable, list it with --variables"
        )
