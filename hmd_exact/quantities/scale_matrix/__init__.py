"""Matrix scaling."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

from ...arguments import Number, choice
from ...certificate.document import Node
from ...certificate.matrix_scaling.scaling import MatrixScaling
from ...certificate.matrix_scaling.sums import SIDES
from ...driver.outputs import json_option, writes_files, written
from ...driver.quantity import Keywords, Option, Quantity
from ...driver.question import Question, ask
from ...driver.solve import solve
from ...encoding import rationals
from ...errors import InputError, within_limits
from ...exact.tensor import Tensor
from ...formats.inputs import as_input, as_nonnegative_input
from ...formats.load_options import NAMES
from ...formats.prescribed_sums import Wanted, labels_of, read_sums
from ...search.settings import settle
from ...spelling.numbers import to_fraction
from . import scaling_result
from .scaled import ScaledMatrix, check_destination
from .scaling_report import MatrixReport, SumsReport
from .scaling_result import HallSet as HallSet
from .scaling_result import MatrixScalingResult as MatrixScalingResult
from .scaling_result import has_sums, result_of, with_labels

# Released pickles look for the results under this name.
sys.modules[f"{__name__}.result"] = scaling_result


@writes_files
def scale_matrix(
    matrix: Any,
    epsilon: Number | None = None,
    *,
    rows: Wanted | None = None,
    columns: Wanted | None = None,
    rescale: str | None = None,
    scaled: str | os.PathLike[str] | None = None,
    **options: Unpack[Keywords],
) -> MatrixScalingResult:
    """Factors that bring a nonnegative matrix's marginals within ε of those wanted, if any do.

    The distance is the ℓ¹ norm, and ε defaults to 10^−digits. By default the marginals wanted are
    uniform, and the enclosure is of the largest exp((H(p) + H(q))/2) that the marginals p and q of
    a scaling can approach.

    Args:
        rows: the row sums wanted, as a sequence, a text such as "1,2,1/2", or a file. Sums with
            labels, as in a dictionary or a pandas series, are matched to those of the matrix.
        columns: the same for the columns. If only one of the two is given, the other is uniform.
            With either, the enclosure is of the squared distance to sums that can be approached.
        rescale: "rows" or "columns". That side's sums are brought to the other's total.
        scaled: write the scaled matrix to this .csv, .npy, .mtx, .json or text file.

    >>> result = scale_matrix([[1, 1], [0, 1]], "1e-9")
    >>> result.verdict, result.error < 1e-9, result.exact
    ('limit', True, Fraction(2, 1))
    >>> scale_matrix([[1, 1], [0, 1]], rows=[3, 1], columns=[2, 2]).scaled_matrix().round(9)
    array([[2., 1.],
           [0., 1.]])
    """
    from ...search.matrix_scaling.factor_search import FactorSearch

    if options.get("checkpoint") is not None or options.get("resume"):
        raise InputError("matrix scaling keeps no checkpoints")
    if rescale is not None:
        choice("rescale", rescale, SIDES)
    given: Any = dict(options)
    reading = QUANTITY.load_options({x: given.pop(x) for x in NAMES if x in given})
    settings = settle(given, epsilon=epsilon)
    question = _question(as_nonnegative_input(as_input(matrix, reading)), rows, columns, rescale)
    writers = [] if scaled is None else [_scaled_writer(scaled, question.problem.tensor)]
    search = FactorSearch(question, settings)

    def finish(result: MatrixScalingResult) -> MatrixScalingResult:
        result = with_labels(result, *labels_of(question.problem.tensor))
        if result.scalable:
            is_reached = result.error <= to_fraction(search.goal)
            return replace(result, stopped=None if is_reached else result.stopped or "precision")
        # With prescribed sums the verdict no is the whole answer.
        is_answered = question.problem.prescribed and result.scalable is False
        return replace(result, stopped=None) if is_answered else result

    return written(lambda: solve(search, finish), writers)


def _question(
    matrix: Tensor, rows: Wanted | None, columns: Wanted | None, rescale: str | None
) -> Question[MatrixScaling]:
    question = ask(QUANTITY, matrix)
    if rows is None and columns is None:
        return question
    matrix, sides = read_sums(matrix, rows, columns, rescale)
    parameters = {name: rationals(side) for name, side in sides.items()}
    with within_limits():
        problem = replace(question.problem, tensor=matrix).with_sums(Node(parameters))
    return replace(question, problem=problem, parameters=parameters)


def _scaled_writer(path: Any, matrix: Tensor) -> Callable[[Any], None]:
    check_destination(path, matrix)
    return lambda found: ScaledMatrix(matrix, found.row_factors, found.column_factors).write(path)


_EPSILON = "the ℓ¹ distance allowed from the sums wanted (default: 10^-digits)"
_SUMS = "the {} sums wanted: a list such as 1,2,1/2, or a file (default: all equal)"
_SCALED = "write the scaled matrix to this .csv, .npy, .mtx, .json or text file"

QUANTITY = Quantity(
    problem=MatrixScaling,
    function=scale_matrix,
    options=(
        Option("epsilon", _EPSILON, "E"),
        Option("rows", _SUMS.format("row"), "SUMS", reads_file=True),
        Option("columns", _SUMS.format("column"), "SUMS", reads_file=True),
        Option("rescale", "rows or columns: bring that side's sums to the other's total", "SIDE"),
        Option("scaled", _SCALED, "FILE", is_keyword=False, writer=_scaled_writer),
        json_option("write the factors and the verdict as JSON"),
    ),
    report=MatrixReport,
    other_report=lambda result: SumsReport if has_sums(Node(result.certificate)) else None,
    columns={"scalable": 9, "verdict": 10},
    strategy=None,
    result=result_of,
    read=as_nonnegative_input,
    only_numbers=True,
)
