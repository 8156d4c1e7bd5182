"""Tensor scaling, to uniform marginals or to a target."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Unpack, cast

from ...arguments import Number, positive
from ...certificate.checker import Verdict
from ...certificate.document import Node
from ...certificate.polytope.norm import Scale, ScaleToTarget
from ...certificate.polytope.target import TargetProblem
from ...driver.outputs import json_option, writes_files
from ...driver.quantity import (
    ANTISYMMETRIC,
    SCHEDULE,
    SYMMETRIC,
    TUPLE,
    Keywords,
    Option,
    Quantity,
    epsilon_option,
)
from ...driver.question import ask
from ...driver.solve import by_descent
from ...encoding import Json
from ...errors import InputError
from ...formats.inputs import as_scaling_input, reads_input
from ...search.settings import Schedule, check_one_engine, settle
from . import prescribed, uniform
from .uniform import ScalingResult as ScalingResult


@writes_files
@reads_input
def scale(
    tensor: Any,
    epsilon: Number | None = None,
    *,
    target: Any = None,
    tuple: bool = False,
    symmetric: bool = False,
    antisymmetric: bool = False,
    no_verdict: bool = False,
    schedule: Schedule = "adaptive",
    **options: Unpack[Keywords],
) -> ScalingResult:
    """Matrices that bring the marginals within ε of a target, or the proof that not every ε can be.

    The `target` has a spectrum for each factor, or None to leave it free. By default uniform.
    The distance is the trace norm. ε defaults to 10^−digits. With `no_verdict` the search ends
    once the matrices are within ε, which is sooner, and `scalable` may be left as None.

    >>> result = scale([[[1, 2], [3, 4]], [[5, 6], [7, 9]]], "1e-9")
    >>> result.scalable, result.error < 1e-9
    (True, True)
    >>> print(scale("|001> + |010> + |100>", target="3/5,2/5; 3/5,2/5; 3/5,2/5").inequality)
    a₁ + b₁ + c₁ ≥ 2
    """
    settings = settle(options, schedule, epsilon)
    if settings.epsilon is None:
        settings = replace(settings, epsilon=positive("epsilon", f"1e-{settings.digits}"))
    if target is None and not (symmetric or antisymmetric):
        quantity = replace(QUANTITY, strategy=uniform.MatricesAlone) if no_verdict else QUANTITY
        question = ask(quantity, as_scaling_input(tensor, is_tuple=tuple), is_tuple=tuple)
        return cast(ScalingResult, by_descent(question, settings))
    what = "scaling to a target, or under the symmetric action,"
    check_one_engine(options, what, schedule)
    if settings.checkpoint is not None:
        raise InputError(f"{what} does not take a checkpoint")
    asked = ask(
        cast(Quantity[TargetProblem], replace(QUANTITY, problem=cast(Any, ScaleToTarget))),
        as_scaling_input(tensor, is_tuple=tuple, is_uniform=False),
        is_tuple=tuple,
        symmetric=symmetric,
        antisymmetric=antisymmetric,
        target=target,
    )
    return prescribed.solved(asked, settings, needs_verdict=not no_verdict)


def _result(verdict: Verdict, root: Node, common: Json) -> ScalingResult:
    kind = prescribed if isinstance(verdict.problem, TargetProblem) else uniform
    return kind.result_of(verdict, root, common)


_TARGET = (
    "the spectrum wanted for each mode, such as '2/3,1/3; 1/2,1/2; *', where * leaves one free"
)

QUANTITY = Quantity(
    problem=Scale,
    function=scale,
    options=(
        Option(
            "target",
            f"{_TARGET}, or as JSON or a file (default: uniform)",
            "SPECTRA",
            reads_file=True,
        ),
        epsilon_option("the trace distance allowed from the target, by default 10^-digits"),
        json_option("write the matrices and the verdict as JSON"),
        Option("no_verdict", "the matrices alone: stop at ε, with scalability perhaps undecided"),
        TUPLE,
        SYMMETRIC,
        ANTISYMMETRIC,
        SCHEDULE,
    ),
    report=uniform.UniformReport,
    other_report=prescribed.report_for,
    columns={"scalable": 9},
    strategy=uniform.Uniform,
    result=_result,
    check_input=lambda tensor, is_tuple: as_scaling_input(tensor, is_tuple=is_tuple),
    entropy_weights=lambda tensor: None,
)
