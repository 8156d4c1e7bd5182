"""`hmd-exact bounds`."""

from __future__ import annotations

import argparse
import json
from typing import Any

from ...driver.quantity import SYMMETRIC, TUPLE, epsilon_option
from ...encoding import json_count
from ...formats.common.assembly import MATLAB_ARRAY, with_origin
from ...quantities import shared_option
from ...spelling.exact_entries import NATIVE_DIGITS, shape_text
from ...spelling.numbers import exact_text, float_text, to_fmpq
from ...symbolic.theorems import Expression, Guarantee, expression_text
from ...theorems import Bounds, bounds
from .. import options, source, status

_ACTIONS = {
    "left-right": "one matrix on each side of a list of matrices",
    "tensor": "one matrix on each mode",
    "tensor power": "the same matrix on every mode",
}
_LETTERS = (
    "T is the concise tensor, with integer entries, and n its largest dimension. p is a point of\n"
    "its moment polytope, and φ_δ the smoothed objective after the last step.\n"
    "In finite precision the promise is kept by the best iterate. An update is a way to store the\n"
    "iterate: anchored keeps its matrices g in integers, group rounds g, manifold rounds g†g, and\n"
    "vector rounds the tensor g·T."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source.add_arguments(parser)
    epsilon = epsilon_option("the error that each theorem is asked for")
    options.add(parser, epsilon, shared_option("alpha"), SYMMETRIC, TUPLE)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    tensor = source.read_tensor(args)
    if tensor.origin.kind == MATLAB_ARRAY and len(tensor.shape) == 3 and not args.symmetric:
        note = "for the left-right action too, say with --tuple-axis which axis counts the matrices"
        tensor = with_origin(tensor, notes=(*tensor.origin.notes, note))
    source.announce(args, tensor)
    found = bounds(
        tensor, args.epsilon, alpha=args.alpha, tuple=args.tuple, symmetric=args.symmetric
    )
    if args.json:
        actions = list(map(_as_json, found.values()))
        print(json.dumps({"input": source.summary(tensor), "actions": actions}))
    else:
        print("\n\n".join([*map(_as_text, found.values()), _LETTERS]))
    return status.DONE


def _as_text(found: Bounds) -> str:
    lines = [f"{found.action} action: {_ACTIONS[found.action]}"]
    lines.append(f"  concise format, without dependent slices: {shape_text(found.concise_shape)}")
    if found.kernel_condition is not None:
        holds = "holds" if found.kernel_condition else "holds only in the concise format"
        lines.append(f"  kernel condition, that one side has no common kernel: {holds}")
    lines.append(f"  capacity bound, the sum of the log dimensions: B = {_both(found.capacity)}")
    lines.append(f"  the constant in each step count: K = log‖T‖ + B = {_both(found.distance)}")
    for quantity, theorem in found.theorems.items():
        promised = theorem.promised.replace("ε", f"ε = {exact_text(found.epsilon)}")
        lines.append(f"  {quantity}: {promised}")
        lines += [] if theorem.delta is None else [f"    smoothing δ = {_both(theorem.delta)}"]
        lines.append(f"    step size η = {_both(theorem.eta)}")
        formula, steps = map(expression_text, (theorem.formula, theorem.steps))
        lines.append(f"    steps = {formula} = {steps}")
        lines += _precision_lines(_precision_json(theorem))
    return "\n".join(lines)


def _precision_lines(proved: dict[str, Any]) -> list[str]:
    updates = ", ".join(f"{name} {count}" for name, count in proved["digits"].items())
    return [
        f"    in finite precision: {proved['steps']} steps, each with an error of at most "
        f"τ = {proved['step_error']}",
        f"      digits that suffice: {proved['step_digits']} in a step; by update, {updates}",
    ]


def _precision_json(theorem: Guarantee) -> dict[str, Any]:
    proved = theorem.precision
    assert proved is not None
    return {
        "steps": json_count(proved.steps),
        "step_error": str(to_fmpq(proved.step_error)),
        "step_digits": json_count(proved.step_digits),
        "digits": {name: json_count(count) for name, count in proved.digits.items()},
    }


def _both(value: Expression) -> str:
    return expression_text(value) + ("" if value.is_Integer else f" ≈ {_approximately(value, 6)}")


def _as_json(found: Bounds) -> dict[str, Any]:
    return {
        "action": found.action,
        "concise_shape": list(found.concise_shape),
        "kernel_condition": found.kernel_condition,
        "capacity": _pair(found.capacity),
        "distance": _pair(found.distance),
        "epsilon": exact_text(found.epsilon),
        "theorems": {
            quantity: {
                "promised": theorem.promised,
                "delta": None if theorem.delta is None else _pair(theorem.delta),
                "eta": _pair(theorem.eta),
                "steps": {
                    "exact": expression_text(theorem.formula),
                    "value": expression_text(theorem.steps),
                },
                "precision": _precision_json(theorem),
            }
            for quantity, theorem in found.theorems.items()
        },
    }


def _pair(value: Expression) -> dict[str, str]:
    return {"exact": expression_text(value), "value": str(_approximately(value, 15))}


def _approximately(value: Expression, digits: int) -> Expression | str:
    rounded = value.evalf(digits)
    return rounded if rounded < 10**NATIVE_DIGITS else float_text(rounded, digits)
