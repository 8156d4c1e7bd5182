"""Notations that are recognised only to be refused, each with what to do."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice

from ..read_errors import PastLimitError, ReadError, quoted

FINITE_FIELD = (
    r"\b(?:GF|FiniteField|finite_field|Zmod|IntegerModRing|fpField|Mod) ?[(\[]\w*[)\]]?"
    r"|\bZZ? ?/ ?[0-9]+"
    r"|\bIntegers\([0-9]|\b[mM]od(?:ulo|ulus)?\b[ (=>-]*(?:[0-9]|p\b)|\bF_\{?(?:[0-9]|[pq]\b)"
    r"|[fF]inite [fF]ield|\b[cC]har(?:acteristic)?\b[ =:]*(?:[1-9]|p\b|two)"
    r"|\bring \w+ ?= ?\(?[1-9][0-9]*"
    r"|\b[oO]ver +(?:G?F|Z|𝔽|ℤ)_?[0-9₀-₉pq]+|\bZ\([0-9]+\)"
)
OTHER_RING = (
    "of rings, only a polynomial ring over ℚ, ℤ, ℝ or ℂ with named variables and no relations "
    "is read, as R = … before the data: or leave it out, and list the variables with --variables"
)
_ONE_LINE = "toString in Macaulay2, lprint in Maple, InputForm in Mathematica, print in SymPy"
_ELISION = "the printout leaves out entries: save the array to a file, such as .npy or .mat"
_SEARCHED = 20_000

# Each of these would be read as something else.
_MISLEADING = {
    r"^ *Columns? [0-9]+(?: through [0-9]+| and [0-9]+)?:? *$": (
        "MATLAB or Octave has wrapped this matrix: give the output of mat2str, or a .mat file"
    ),
    r"^ *\[[^\[\]\n;]*\] *\n *\[[^\[\]\n;]*\] *\n\s*\n *\[[^\[\]\n;]*\] *\n *\[": (
        "a blank line separates blocks of rows: write each matrix as [[…], […]], in a list"
    ),
    r"(?:\\q?quad|[^\s,;] ) \s*+\([0-9.]+\)[\s$]*+\Z|\\tag\b": (
        "this could be an equation's number or a factor: remove it, or write *"
    ),
    r"\A(?!(?s:.*)\\\\)(?>(?s:.*?)\\begin)(?s:.*?)[\w})] ?\\\s": (
        "this matrix has a single backslash where a row may end: write two, which a shell or "
        "Python keeps only in '…' or r'…'"
    ),
    r"\A\s*+([^\W\d]\w*+) ?:?= ?[-0-9./]++ *+[;\n](?=(?s:.*?)(?<![a-zA-Z])\1\b)": (
        "this line gives a parameter its value: leave it out, and give the value with --set"
    ),
    r"\bmultidimensionalMatrix\b": (
        "Macaulay2's multidimensionalMatrix is not read: give its nested list alone"
    ),
    r"(?<![\w\])])\[[-\w./]+\] ?\* ?[0-9]+(?![0-9./])": (
        "in Python this repeats a list, and elsewhere it multiplies: write the entries out"
    ),
}

# Each of these makes the reader fail, though with a message about a detail.
# A pair is a cause and its advice.
_FAILING: dict[str, str | tuple[str, str]] = {
    FINITE_FIELD: (
        "{found} names a finite field, over which the answer may differ. "
        "Leave it out: for the rank over a prime field, give ncrk --modulus"
    ),
    r"(?:Number|Cyclotomic|Quadratic)Field|(?:number|cyclotomic)_field|toField": (
        "{found} declares a number field, but not which root its generator is: leave it out, "
        "and give the generator with --set, as in a=sqrt(2) or a=root(x^3-x-1, 1.32)"
    ),
    r"^ *(?:i[0-9]+ :|sage:|julia>|>>>? |In ?\[[0-9]+\]|Out\[[0-9]+\]:)|^o[0-9]+ : ": (
        "this is part of a session: keep only the declarations and the object, "
        "without prompts or the line that gives its type"
    ),
    r"^output vector: |\bcirq\.": (
        "this is Cirq's summary of a result, which rounds to three places: "
        "give the output of print(result.final_state_vector), with --qubits"
    ),
    r"\b(?:matrix|array|[rc]bind)\( ?(?:data ?= ?)?c\(|\A\s*+[\w.]+ ?<- |^ +\[,1\]": (
        "R's notation is not read: "
        "give the output of write.table(A, row.names = FALSE, col.names = FALSE)"
    ),
    r"\bSparse(?:MatrixCSC|Vector)\{": (
        "Julia's display of a sparse array is not read: give the output of println(Array(A)), "
        "or save a large matrix as .mtx with MatrixMarket.mmwrite"
    ),
    r"FreeAlgebra|free_associative_algebra|QQ<\|": (
        "a free algebra's declaration is not read: leave it out, "
        "since the variables in a matrix do not commute anyway"
    ),
    r"PolynomialRing|polynomial_ring|^ *ring |\b(?:QQ|ZZ|RR|CC|kk) ?\[|^ *\w+\.<": OTHER_RING,
    r"^ *(?:o[0-9]+ = |\| .*+\n *-----)": "give the output of Macaulay2's toString instead",
    r"\w\[[0-9]+,[0-9]+\]=\S|^ *matrix \w+\[": (
        "of Singular's matrices, give the output of print, or one declaration with all entries"
    ),
    r"^(?:Diagonal|Permutation) Matrix$": "remove this line, or give Octave's output of full",
    r"\(%[io][0-9]|\A\s*+\w+: *matrix": "give Maxima's expression alone, without a label",
    r"\\\[[A-Z]\w+\]": "write Mathematica's \\[Alpha] as α or alpha",
    r"Compressed \w+ \w+|<COOrdinate|SparseArray\[|^ *\([0-9]+, ?[0-9]+\)\s+\S": (
        "this is the printout of a sparse matrix: save it as .mtx, .npz or .mat, or print it dense"
    ),
    r"[…⋮⋱]|(?<![.0-9])\.\.\.(?!\.)": _ELISION,
    r"\b(?:Choi|Kraus|SuperOp|PTM|Chi|Stinespring)\(": (
        "Qiskit's printout of a channel is not read: give that of Kraus(channel).data",
        ", or that of Choi(channel).data with --density and --dims INPUT,OUTPUT",
    ),
    r"\b(?:Statevector|DensityMatrix|Operator|Qobj)\b|\bdims ?=": (
        "of Qiskit and QuTiP, only a printed Statevector, DensityMatrix or Qobj is read: "
        "give the array alone, with --dims for a state"
    ),
    r"\(:, ?:, ?[0-9]|\[:, :, [0-9]|;;; ?[-\w]": (
        "this is MATLAB's or Julia's printout of an array by pages: save it as .mat or .npy"
    ),
    r"^ *[0-9]+(?:\*[0-9]+|-element) [A-Za-z].*: *$": (
        "Julia's display of this type is not read: "
        "give the output of println(Array(A)), or save as .npy"
    ),
    r"^ *1\.0+e[-+][0-9]+ \* *$": (
        "MATLAB has taken out a factor and rounded: give the output of mat2str, or a .mat file"
    ),
    r"[⎡⎢⎛⎜│┌]|^ *\[ +\] *$": f"this is drawn in two dimensions: give it on one line ({_ONE_LINE})",
    r"\bmap ?\(\w+\^": "Macaulay2's map(…) is not read: give the output of toString",
    r"\{ ?\([0-9]+, ?[0-9]+\) ?=|\bshape ?= ?[a-z\[]": (
        "Maple's table of entries is not read: give the output of convert(M, listlist)"
    ),
    r"(?<![)\]]\.)\b(?:reshape|ArrayReshape) ?[(\[]|\border ?= ?['\"]": (
        "programs reshape in different orders: give NumPy's array(…).reshape(…)",
        ", or the flat vector with --dims",
    ),
    r"[)\]]\.(?!reshape)[A-Za-z]": "a method or an attribute is not evaluated: give its result",
    r"^dtype: |\A\s*,0,1[,\n]|\A +0 +1[ 0-9]*\n0 ": (
        "this has pandas' labels: write it with to_csv(header=False, index=False)"
    ),
    r"^ *\|[-: ]+\|[-:| ]+$": "a Markdown table is not read: give its rows as CSV",
}
_STATEMENTS = {
    r"(?<=\S)[ \t]*+[\n;]\s*+[^\W\d][\w\[\], ]*:?=(?!=)": (
        "this is a second assignment, but one object is read: "
        "give parameters with --set, and a tuple as one list or as several files"
    ),
}
_DIGITS_LINE = re.compile(r"[\[|]?[ 0-9]*[0-9][ 0-9]*[\]|]?")
# The gap under an exponent before a sign, or a fraction's bar.
_DRAWN = re.compile(r"[^\W\d]  +[-+] \S|(?<![^\s\[])(?:--+[\s\]]|[-+] - |- [-+] )")


def check_not_misleading(text: str) -> None:
    head = text[:_SEARCHED]
    _check(head, _MISLEADING)
    lines = list(islice(re.finditer(r"[^\n]+", head), 100))
    for k, line in enumerate(lines):
        beside = [x[0] for x in (*lines[max(0, k - 1) : k], *lines[k + 1 : k + 2])]
        if _DIGITS_LINE.fullmatch(line[0].strip()) and any(
            _has_scripts(x, line[0]) for x in beside
        ):
            raise ReadError(
                "these look like exponents, subscripts or denominators on a line of their own: "
                f"give the expression on one line ({_ONE_LINE})",
                line.start(),
            )


def _has_scripts(line: str, digits: str) -> bool:
    """Whether each number stands just after a letter or a bracket of the line, over a gap."""
    spans = [number.span() for number in re.finditer("[0-9]+", digits)]
    gaps = (re.fullmatch(r"(?:[^\W\d]|\)) *", line[max(0, a - 1) : b] * (a > 0)) for a, b in spans)
    return all(gaps) or _DRAWN.search(line) is not None


@contextmanager
def naming_the_notation(text: str, *, is_equation: bool = False) -> Iterator[None]:
    """If reading the text fails, and it is in a known notation, say that instead."""
    try:
        yield
    except ReadError as error:
        if not isinstance(error, PastLimitError):
            _check(text[:_SEARCHED], _FAILING | ({} if is_equation else _STATEMENTS))
        raise


def _check(text: str, causes: Mapping[str, str | tuple[str, str]]) -> None:
    for pattern, words in causes.items():
        if match := re.search(pattern, text, re.MULTILINE):
            found = match[0].lstrip()
            cause, advice = (words, "") if isinstance(words, str) else words
            cause = cause.replace("{found}", quoted(found))
            raise ReadError(cause, match.end() - len(found), advice=advice) from None
