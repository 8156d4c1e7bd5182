"""A result as a JSON object."""

from __future__ import annotations

from typing import Any

from ..exact.tensor import Tensor
from ..results import (
    IdentityResult,
    MatrixScalingResult,
    MinNormResult,
    NcrkResult,
    Result,
    ScalingResult,
    SliceRankResult,
    Subgroup,
)
from ..symbolic.encoding import integers
from ..symbolic.numbers import exact_text

_DENSE_ENTRIES = 1 << 20


def as_json(result: Result) -> dict[str, Any]:
    certificate = result.certificate
    answer: dict[str, Any] = {
        "quantity": result.quantity,
        "lower": exact_text(result.lower),
        "upper": exact_text(result.upper),
        "exact": None if result.exact is None else exact_text(result.exact),
    }
    if isinstance(result, NcrkResult):
        answer["shrunk_subspace"] = result.shrunk_subspace and _matrix(result.shrunk_subspace)
    elif isinstance(result, IdentityResult):
        answer["holds"] = result.holds
    elif isinstance(result, SliceRankResult):
        answer["theta"] = list(map(exact_text, result.theta))
    elif isinstance(result, MinNormResult):
        answer["point"] = result.point and [list(map(exact_text, row)) for row in result.point]
        answer["semistable"] = result.semistable
    elif isinstance(result, ScalingResult):
        answer |= {"scalable": result.scalable, "error": exact_text(result.error)}
        answer["matrices"] = list(map(_matrix, result.scaling or ()))
    elif isinstance(result, MatrixScalingResult):
        hall = result.hall_set
        answer |= {"scalable": result.scalable, "verdict": result.verdict}
        answer["hall_set"] = hall and {"rows": list(hall.rows), "columns": list(hall.columns)}
        answer["error"] = exact_text(result.error)
        answer["row_factors"] = [f"{factor:e}" for factor in result.row_factors]
        answer["column_factors"] = [f"{factor:e}" for factor in result.column_factors]
    if isinstance(result, MinNormResult | ScalingResult):
        answer["destabilising_subgroup"] = _subgroup(result.destabilising_subgroup)
    parameters = certificate["problem"]["parameters"]
    return answer | {"parameters": parameters, "rounding": certificate.get("rounding")}


def _matrix(matrix: Tensor) -> Any:
    """Nested lists, or for a very large matrix its shape and nonzero entries."""
    if matrix.size <= _DENSE_ENTRIES:
        return matrix.tolist()
    from ..formats.writing import entry_list

    return {"shape": list(matrix.shape), "entries": entry_list(matrix)}


def _subgroup(subgroup: Subgroup | None) -> dict[str, Any] | None:
    if subgroup is None:
        return None
    return {
        "bases": list(map(_matrix, subgroup.bases)),
        "exponents": list(map(integers, subgroup.exponents)),
    }
