"""Checking a certificate that someone else may have written."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

from .certificate.checker import Verdict, check
from .certificate.document import file_bytes, read_bytes
from .certificate.limits import CertificateError, Effort
from .certificate.problem import ArrayProblem, Problem
from .certificate.rank.free_rank import ExpressionRank
from .certificate.rank.program import operands
from .driver.proof_files import proof_paths, write_proof
from .driver.quantity import Quantity, with_notation
from .errors import InputError
from .exact.expression import ExpressionMatrix, Inverse, Number, Sum
from .exact.field import Algebraic
from .exact.tensor import Tensor
from .files import check_distinct, write_each
from .formats.common.assembly import DENSITY
from .formats.inputs import LOST_SIZE, as_input
from .formats.load_options import LoadOptions
from .notes import without
from .quantities import quantity_named
from .results import Result
from .search.settings import Path
from .spelling.exact_entries import shape_text
from .symbolic.form import unpacked

# About two seconds of work, and one more for each 16 kB of a polytope's witnesses.
_FREE_LISTING, _LISTING_PER_BYTE = 1 << 31, 1 << 16
_CHOSEN_SCALARS = "the certificate chose which variables are scalars, and the input did not"


def verify(
    certificate: dict[str, Any] | Result | str | os.PathLike[str],
    input: Any = None,
    *,
    patient: bool = False,
    proof: Path | Sequence[Path] | None = None,
) -> Result:
    """What a certificate proves. Raises CertificateError if it does not prove its claim.

    It may be given as a dictionary, a result or a path. With `input`, it must be about that input.
    A short certificate whose polytope takes long to list is refused, unless you are `patient`.
    `proof` names files to write the proof to, as for the quantities.
    """
    if isinstance(certificate, Result):
        certificate, patient = certificate.certificate, True
    is_path = isinstance(certificate, str | os.PathLike)
    document: Any = read_bytes(content_of(cast(str, certificate))) if is_path else certificate
    sources = [cast(str, certificate)] * is_path + [input] * isinstance(input, os.PathLike)
    check_distinct(sources, paths := proof_paths(proof))
    verdict = checked(document, patient=patient)
    document, caveats = compared_with(input, verdict.problem, document)
    result = quantity_named(verdict.problem.quantity).result_of(verdict, document)
    write_each(partial(write_proof, path, result) for path in paths)
    return replace(result, caveats=caveats) if caveats else result


def checked(document: Any, *, patient: bool) -> Verdict:
    """A few cuts can make very many vertices, so they get only the work that their size merits."""
    if patient:
        return check(document)
    size = 0
    with suppress(LookupError, TypeError, ValueError, RecursionError):
        size = len(json.dumps([document["witnesses"][key] for key in ("cuts", "points")]))
    what = "without --patient, the number of operations to list the vertices"
    return check(document, Effort(_FREE_LISTING + _LISTING_PER_BYTE * size, what))


def compared_with(given: Any, problem: Problem, document: Any) -> tuple[Any, tuple[str, ...]]:
    """Refuse a certificate about another input than the one given, if one is.

    Returns it with the input's names for its variables, since its own are not checked. A caveat
    comes with it if the certificate alone chose the scalars, or is about a multiple.
    """
    if given is None:
        return document, ()
    quantity, caveats = quantity_named(problem.quantity), tuple[str, ...]()
    if isinstance(problem, ExpressionRank) and problem.matrix.scalars:
        given, caveats = _with_scalars(given, problem.matrix.scalars, quantity)
    if "modulus" in quantity.keywords:
        _require_same_field(problem.modulus, given := quantity.read(given))
    if isinstance(problem, ArrayProblem):
        _require(not isinstance(given, ExpressionMatrix))
        tensor, stated = quantity.read(given), unpacked(problem.tensor, packed=problem.packed)
        is_tuple = problem.action.factors[0] is None
        quantity.check_input(tensor, is_tuple)
        _require(is_tuple or tensor.origin.kind != DENSITY, ": it is not about a tuple")
        shapes = f", of shape {shape_text(stated.shape)}, not {shape_text(tensor.shape)}"
        _require(tensor == stated, shapes * (tensor.shape != stated.shape))
        others = without(tensor.origin.caveats, LOST_SIZE)
        caveats = tuple(str(x) for x in tensor.origin.caveats if x not in others)
        return with_notation(document, tensor), caveats
    assert isinstance(problem, ExpressionRank)
    matrix, numbers = quantity.read(given), dict[object, int]()
    found = isinstance(matrix, ExpressionMatrix) and _structure(matrix, numbers)
    _require(found == _structure(problem.matrix, numbers))
    return with_notation(document, matrix), caveats


def _with_scalars(
    given: Any, scalars: tuple[str, ...], quantity: Quantity[Any]
) -> tuple[Any, tuple[str, ...]]:
    """Like a modulus, they are part of the question, unless the input has its own.

    They count in reading only if the input cannot be read without them, so that i stays i.
    """
    from .formats.equations import as_equation

    with suppress(InputError):
        if getattr(given := quantity.read(given), "scalars", ()):
            return given, ()
    with suppress(InputError):
        if quantity.is_equation:
            return as_equation(given, scalars=scalars), (_CHOSEN_SCALARS,)
        return as_input(given, LoadOptions(scalars=scalars)), (_CHOSEN_SCALARS,)
    return given, ()


def _require_same_field(modulus: int | None, given: Tensor | ExpressionMatrix) -> None:
    """An input that declares no field may be taken modulo any prime, as the statement shows it."""
    _require(given.origin.modulus in (None, modulus), ": it is not about the declared finite field")
    _require(modulus is None or not given.origin.rescaled)


def _require(is_same: bool, detail: str = "") -> None:
    if not is_same:
        raise CertificateError(f"problem.input: the certificate is about another input{detail}")


def _structure(matrix: ExpressionMatrix, numbers: dict[object, int]) -> object:
    """The entries and the inverses, whatever the order of the nodes. Equal trees share a number."""
    trees: list[int] = []
    for node in matrix.nodes:
        below: tuple[object, ...] = tuple(trees[k] for k in operands(node))
        if isinstance(node, Number) and isinstance(node.real, Algebraic):
            # Tensors compare their entries, whatever field these are written in.
            below = (Tensor((1,), [node.real], None, node.denominator),)
        if isinstance(node, Sum) and len(node.terms) == 1:
            trees.append(trees[node.terms[0]])
        else:
            trees.append(numbers.setdefault((type(node), below or node), len(numbers)))
    inverses = {t for t, node in zip(trees, matrix.nodes, strict=True) if isinstance(node, Inverse)}
    return matrix.shape, [trees[place] for place in matrix.entries], inverses, set(matrix.scalars)


def content_of(path: str | os.PathLike[str]) -> bytes:
    try:
        return file_bytes(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
