"""What a script has around its data: a label, the type of the entries, a closing mark.

These are replaced by spaces, which preserves error offsets.
"""

from __future__ import annotations

import re

from ..common.context import Context
from ..read_errors import ReadError, quoted
from . import rings
from .declarations import names_in
from .preprocessor import blanked, first_line, spaces

_SINGULAR_MATRIX = re.compile(r"(?:int)?mat(?:rix)? \w+\[([0-9]+)\]\[([0-9]+)\]\s*=")
LABEL = re.compile(
    r"(?:\s|\$|\\\[|\\begin\{equation\*?\}|poly )*+"
    r"(?:\|[^|>=\n]{1,40}(?:>|\\rangle)|(?:\\?(?P<name>[^\W\d]\w{0,40})(?:\{[^{}=\n]{1,40}\})?)"
    r"(?:_\{[\w,]+\})?(?:[(\[](?P<arguments>[\w, ]*)[)\]])?)"
    r"(?://InputForm)?\s*:?=(?!=)"
)
JULIA_TYPE = (
    r"(?:(?:Complex|Rational)\{)*(?:U?Int[0-9]*|(?:Float|ComplexF)[0-9]+|Big(?:Int|Float)|Bool|Any"
    r"|Num(?:ber)?|Real|Complex|Rational|(?:QQ|ZZ)\w*Elem)\}*"
)
_ONE_LIST = re.compile(r"\s*([A-Zk])\[(?![0-9, ]*\])(?:[^\[\]]++|\[[^\[\]]*\])*+\]\s*")
# Keywords that say how an array is stored. Only its type could change a value.
_DATA_TYPE = re.compile(
    r""",\s*(?:d(?:ata)?type\s*=\s*([\w.'"<]+)|storage\s*=\s*rectangular"""
    r"""|requires_grad\s*=\s*(?:True|False)|grad_fn=<\w+>|device\s*=\s*['"][\w:]+['"])"""
)
_TIMES = re.compile(r"(?<!\*)\*(?!\*)")
_NC_PRODUCT = re.compile(r"\*\*\s*(?:\([^()]*)?[a-zA-Z]")
_CHANGED_BY = {"int|long": r"[0-9]\.|\.[0-9]|/|[0-9]e-|sqrt", "bool": r"[-2-9]|[0-9]{2}|\.[0-9]"}
_CONTINUATION = re.compile(r"(?<=\S)[ ]?\.\.\.[ \t]*\n|(?<!\\)\\\n")
_CLOSING = re.compile(r"(?<!\.)(?:;;|[,;:.])(?=(?:\s|\$|\\\]|\\end\{equation\*?\})*\Z)")


def without_script(text: str, context: Context) -> str:
    """The text without `A =`, the ring or type of the entries, and a final semicolon."""
    start = first_line(text).start(1)
    text = with_plain_products(without_closing_mark(text), context)
    if sizes := _SINGULAR_MATRIX.match(text, start):
        opening = f"Matrix({sizes[1]},{sizes[2]},[".ljust(len(sizes[0]))
        text = text[:start] + opening + text[sizes.end() :].rstrip() + "])"
    elif (label := LABEL.match(text, start)) and not _is_monomial(label, context):
        text = blanked(text, 0, label.end())
        context.scope.arguments = tuple(
            filter(str.isidentifier, names_in(label["arguments"] or ""))
        )
    if context.scope.has_round_indices:
        text = re.sub(r"(?<=\w)\(([0-9]+)\)", r"[\1]", text)
    if "=" in text:
        text = _without_data_types(text)
    if "\\\n" in text or ("..." in text and "[[" not in text and not _is_abridged(text, context)):
        text = _CONTINUATION.sub(lambda match: " " * len(match[0]), text)
    return _without_rings(text, context) if context.scope.rings or text != text.lower() else text


def _is_monomial(label: re.Match[str], context: Context) -> bool:
    """Whether this is the left side of an equation such as xyz = x^3 + y^3 + z^3."""
    letters, rest = re.sub("[0-9]", "", label["name"] or ""), label.string[label.end() :][:10_000]
    is_product = len(letters) > 1 and not re.search(r"[\[&]|\{\s*\{", rest)
    variables = re.findall(r"(?<![a-zA-Z])[a-zA-Z](?![a-zA-Z])", rest)
    has_exponent = re.fullmatch("[a-z][2-9][a-z][2-9]?", label["name"] or "") is not None
    return is_product and (has_exponent or set(letters) <= context.declared.union(variables))


def without_closing_mark(text: str) -> str:
    closing = _CLOSING.search(text, max(0, len(text) - 200))
    if closing is None or text[closing.start() - 1] == "\\":
        return text
    return blanked(text, *closing.span())


def with_plain_products(text: str, context: Context) -> str:
    """The text with * for **, if it is in NCAlgebra's notation, where that is the product."""
    context.scope.is_ncalgebra |= "inv[" in text
    if "**" not in text:
        return text
    has_products = _TIMES.search(text) is None and "==" in text and _NC_PRODUCT.search(text)
    if not context.scope.is_ncalgebra and not (has_products and not context.parameters):
        return text
    if unclear := re.search(r"\*\*\s*[-+(]?[0-9.]+(?![-+0-9 ]*[a-zA-Z])|/\s*\w+\s*\*\*", text):
        cause = "** could be a power or NCAlgebra's product here: write ^ or *"
        raise ReadError(cause, text.index("**", unclear.start()))
    context.scope.is_ncalgebra = True
    context.convention("** is NCAlgebra's product")
    return text.replace("**", "* ")


def _is_abridged(text: str, context: Context) -> bool:
    """Whether a ... may be NumPy's, which stands between equally many numbers."""
    halves = re.fullmatch(r"\s*\[([-+0-9.ej\s]*?)\s\.\.\.\s([-+0-9.ej\s]*)\]\s*", text[:10_000])
    counts = {half.count("j") or len(half.split()) for half in halves.groups()} if halves else ()
    return len(counts) == 1 and context.options.format is None


def _without_data_types(text: str) -> str:
    types = {match[1]: match.start(1) for match in _DATA_TYPE.finditer(text) if match[1]}
    for words, changed in _CHANGED_BY.items():
        for kind, start in [item for item in types.items() if re.search(words, item[0])][-1:]:
            if re.search(changed, text[:start]):
                raise ReadError(f"the type {quoted(kind)} would change the entries", start)
    return _DATA_TYPE.sub(lambda match: spaces(match[0]), text)


def _without_rings(text: str, context: Context) -> str:
    """Blank the ring in matrix(R, …), and the ring or type in R[…]."""
    declared = context.scope.rings

    def blank(match: re.Match[str]) -> str:
        if match["ring"] in declared:
            declared[match["ring"]] = declared.pop(match["ring"])
        return match[0][: match.start("ring") - match.start()].ljust(len(match[0]))

    known = f"(?P<ring>{'|'.join([rings.NUMBERS, JULIA_TYPE, *declared])})"
    text = re.sub(rf"(?<![\w.\\]){known}(?=\[)", blank, text)
    call = r"((?:[mM]atrix|vector)\s*\(\s*)"
    text = re.sub(rf"{call}{known} *,", blank, text)
    for match in filter(
        None, [_ONE_LIST.fullmatch(text), *re.finditer(call + r"([RS])\s*,", text)]
    ):
        name = match[match.lastindex or 0]
        if name not in "RS":
            cause = f"{name}[…] could be a matrix over a ring {name} or a product"
            raise ReadError(f"{cause}: declare the ring, leave it out, or write *", match.start(1))
        context.convention(f"the ring {name} is not declared, and is taken to contain ℚ")
        start = match.start(match.lastindex or 0)
        text = blanked(text, start, start + 1 if match.re is _ONE_LIST else match.end())
    return text
