"""Budgets, interruptions and options: whatever happens, what is reported is true."""

import copy
import dataclasses
import pickle
from fractions import Fraction

import flint
import mpmath
import pytest
import reference
from disguise import disguise
from forging import without_flags

import hmd_exact

T1 = reference.TENSORS["T1"]
TRUTH = {
    hmd_exact.quantum_functional: Fraction(T1["quantum_functional"]["1/3,1/3,1/3"]),
    hmd_exact.stable_rank: Fraction(T1["stable_rank"]["1,1,1"]),
    hmd_exact.min_norm: Fraction(T1["min_norm_squared"]),
    hmd_exact.scale: Fraction(T1["min_norm_squared"]) - 1,
}
TENSOR = disguise(reference.array("T1"))
EVERY_QUANTITY = pytest.mark.parametrize("function", TRUTH, ids=lambda function: function.__name__)


@EVERY_QUANTITY
@pytest.mark.parametrize("engine", ["flint", "mpmath"])
@pytest.mark.parametrize(("option", "amount"), [("steps", 0), ("steps", 3), ("seconds", 0)])
def test_a_spent_budget_leaves_a_certified_enclosure(function, engine, option, amount):
    result = function(TENSOR, engine=engine, **{f"max_{option}": amount})
    assert result.stopped == option and result.certificate["run"]["steps"] == amount
    assert result.lower <= TRUTH[function] <= result.upper and result.exact is None


@EVERY_QUANTITY
def test_without_flags_the_capacity_cut_bounds_the_value(function):
    with without_flags():
        result = function(TENSOR, max_steps=400)
    assert result.certificate["witnesses"]["cut"]["kind"] == "capacity"
    start, truth = function(TENSOR, max_steps=0), TRUTH[function]
    trivial_gap = min(truth - start.lower, start.upper - truth)
    assert result.lower <= truth <= result.upper < result.lower + trivial_gap / 2


@pytest.mark.parametrize("engine", ["flint", "mpmath"])
def test_an_interruption_carries_the_enclosure(engine):
    pressed = []

    def press(progress):
        if progress.steps and not pressed:
            pressed.append(progress)
            raise KeyboardInterrupt

    with pytest.raises(hmd_exact.Interrupted) as caught:
        hmd_exact.quantum_functional(TENSOR, engine=engine, digits=60, progress=press)
    result = caught.value.result
    assert pressed[0].lower <= result.lower <= TRUTH[hmd_exact.quantum_functional] <= result.upper
    assert result.stopped == "interrupted"


def test_cheap_exits_take_no_step():
    for tensor in (hmd_exact.tensors.unit(5), hmd_exact.tensors.w(4)):
        result = hmd_exact.min_norm(tensor)
        assert result.exact is not None and result.certificate["run"]["steps"] == 0


@pytest.mark.parametrize("engine", ["flint", "mpmath"])
def test_the_library_is_silent_repeatable_and_leaves_precision_alone(engine, capfd):
    with mpmath.workdps(7), flint.ctx.workprec(11):
        first = hmd_exact.quantum_functional(TENSOR, engine=engine, max_steps=40)
        assert (mpmath.mp.dps, flint.ctx.prec) == (7, 11)
    assert hmd_exact.quantum_functional(TENSOR, engine=engine, max_steps=40) == first
    assert capfd.readouterr() == ("", "")


def test_results_are_frozen_plain_data():
    result = hmd_exact.min_norm(TENSOR)
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == hmd_exact.verify(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.exact = 1


def test_more_digits_than_python_prints(tmp_path):
    result = hmd_exact.quantum_functional(hmd_exact.tensors.w(), digits=4400)
    result.save(tmp_path / "c.json")
    assert hmd_exact.verify(tmp_path / "c.json").lower == result.lower
    assert result.lower**3 < Fraction(27, 4) < result.upper**3 and "1.88988" in repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta": [1, 1, 1]}, "sum to 1"),
        ({"theta": "1/2,1/2"}, "2 entries, but 3 modes"),
        ({"theta": "1/2,half,0"}, "entry 2 of theta"),
        ({"theta": [float("nan"), 0, 0]}, "entry 1 of theta"),
        ({"theta": 1}, "one number for each mode"),
        ({"theta": [1, 0, 0], "symmetric": True}, "takes no θ"),
        ({"digits": 0}, "digits"),
        ({"digits": 2.5}, "digits"),
        ({"digits": 10**9}, "at most"),
        ({"epsilon": 0}, "positive"),
        ({"epsilon": "1e-999999999"}, "beyond"),
        ({"engine": "fast"}, "flint or mpmath"),
        ({"engine": "flint", "working_digits": 20}, "need the mpmath engine"),
        ({"max_seconds": float("nan")}, "max seconds"),
        ({"max_steps": -1}, "max steps"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(hmd_exact.InputError, match=message):
        hmd_exact.quantum_functional(TENSOR, **options)


def test_the_zero_tensor():
    assert hmd_exact.quantum_functional([[0, 0]]).exact == 0
    for function in (
        hmd_exact.stable_rank,
        hmd_exact.min_norm,
        hmd_exact.scale,
        hmd_exact.asymptotic_slice_rank,
    ):
        with pytest.raises(hmd_exact.InputError, match="undefined"):
            function([[0, 0]])
