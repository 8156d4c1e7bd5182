"""A proof's own letters give way to the variables of the input, so that none means two things."""

from __future__ import annotations

import re
from unicodedata import normalize

from ..formats.names import canonical, stem
from .markup import MARKED, Equation, Formula, Item, expressions_in

# Not a letter of a word, the e of 1e-5 or the G of "G-stable".
_OURS = re.compile(r"(?<![A-Za-z])(?!e-|G$)[A-Za-z](?![A-Za-z])|[αεθκλρΔᵢⱼₖₗ]")
_SPARE_INDICES = "ⱼₖₘₛᵣᵥₑₒᵤₜₙ"
_NAME, _POLYNOMIAL = re.compile(r"[A-Za-z]\w*"), re.compile(r"(?<=root\()[^,]*")


def distinct(items: list[Item]) -> list[Item]:
    """A letter gets a prime. An index, and the variable in root(…), become an unused letter.

    >>> distinct(["`p*l + 2i`", "$min Σₗ pₗᵢ$ for each $l$"])
    ['`p*l + 2i`', '$min Σₖ p′ₖⱼ$ for each $k$']
    """
    expressions = " ".join(expressions_in(items))
    taken = set(map(stem, _NAME.findall(_POLYNOMIAL.sub("", expressions))))
    texts = (x.name if isinstance(x, Equation) else getattr(x, "text", x) for x in items)
    formulas = (x[2] for text in texts for x in re.finditer(MARKED, str(text)) if x[1] == "$")
    ours = {normalize("NFKC", letter) for x in formulas for letter in _OURS.findall(x)}
    new, used = {x: x + "′" for x in ours if canonical(x) in taken}, taken | ours
    spare = [x for x in _SPARE_INDICES if normalize("NFKC", x) not in used]
    for index, low in zip((x for x in "ᵢⱼₖₗ" if normalize("NFKC", x) in new), spare, strict=False):
        new |= {index: low, normalize("NFKC", index): normalize("NFKC", low)}
    used |= set(new.values())
    bound = next((x for x in "xztsXZY" if x not in used), "x")

    def expression(text: str) -> str:
        return _POLYNOMIAL.sub(lambda polynomial: _NAME.sub(bound, polynomial[0]), text)

    def formula(match: re.Match[str]) -> str:
        if match[1] == "`":
            return expression(match[0])
        return f"${_OURS.sub(lambda letter: new.get(letter[0], letter[0]), match[2])}$"

    def rewritten(item: Item) -> Item:
        match item:
            case str():
                return re.sub(MARKED, formula, item)
            case Formula(text):
                return Formula(re.sub(MARKED, formula, text))
            case Equation(name, str(value)):
                return Equation(re.sub(MARKED, formula, name), expression(value))
            case Equation(name, rows):
                cells = [list(map(expression, row)) for row in rows]
                return Equation(re.sub(MARKED, formula, name), cells)
        return item

    return list(map(rewritten, items))
