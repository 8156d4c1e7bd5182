"""Checking a certificate that someone else may have written."""

from __future__ import annotations

import os
from typing import Any

from .certificate.document import read_file
from .certificate.limits import CertificateError
from .certificate.problem import ExpressionProblem, Problem
from .certificate.rank.program import operands
from .certificate.verify import check
from .errors import InputError
from .exact.expression import ExpressionMatrix, Inverse
from .exact.spelling import shape_text
from .results import Result
from .solver.outcome import result_of
from .symbolic.form import unpacked

_ANOTHER_INPUT = "problem.input: the certificate is about another input"


def verify(
    certificate: dict[str, Any] | Result | str | os.PathLike[str], input: Any = None
) -> Result:
    """What a certificate proves. Raises CertificateError if it does not prove its claim.

    It may be given as a dictionary, a result or a path. With `input`, it must be about that input.
    """
    if isinstance(certificate, Result):
        certificate = certificate.certificate
    document = (
        read_document(certificate) if isinstance(certificate, str | os.PathLike) else certificate
    )
    verdict = check(document)
    if input is not None:
        require_about(verdict.problem, input)
    return result_of(verdict, document)


def require_about(problem: Problem | ExpressionProblem, given: Any) -> None:
    if not _is_about(problem, given):
        raise CertificateError(_ANOTHER_INPUT)


def _is_about(problem: Problem | ExpressionProblem, given: Any) -> bool:
    from .formats.inputs import (
        as_identity,
        as_matrix_tuple,
        as_nonnegative_input,
        as_scaling_input,
        as_tensor,
    )

    if isinstance(problem, Problem):
        if isinstance(given, ExpressionMatrix):
            return False
        if problem.quantity == "scale-matrix":
            given = as_nonnegative_input(given)
        if problem.quantity == "scale":
            is_tuple = len(problem.dims) < len(problem.tensor.shape)
            given = as_scaling_input(given, is_tuple=is_tuple)
        read = as_matrix_tuple if problem.quantity == "ncrk" else as_tensor
        tensor, stated = read(given), unpacked(problem.tensor, packed=problem.packed)
        if tensor.shape != stated.shape:
            shapes = f"{shape_text(stated.shape)}, not {shape_text(tensor.shape)}"
            raise CertificateError(f"{_ANOTHER_INPUT}, of shape {shapes}")
        return tensor == stated
    matrix = as_identity(given) if problem.quantity == "identity" else as_matrix_tuple(given)
    numbers: dict[object, int] = {}
    return isinstance(matrix, ExpressionMatrix) and (
        _structure(matrix, numbers) == _structure(problem.matrix, numbers)
    )


def _structure(matrix: ExpressionMatrix, numbers: dict[object, int]) -> object:
    """The entries and the inverses, whatever the order of the nodes. Equal trees share a number."""
    trees: list[int] = []
    for node in matrix.nodes:
        below = tuple(trees[k] for k in operands(node))
        trees.append(numbers.setdefault((type(node), below or node), len(numbers)))
    inverses = {t for t, node in zip(trees, matrix.nodes, strict=True) if isinstance(node, Inverse)}
    return matrix.shape, [trees[place] for place in matrix.entries], inverses


def read_document(path: str | os.PathLike[str]) -> Any:
    try:
        return read_file(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
