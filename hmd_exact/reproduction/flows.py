"""The mirror flow of a built-in objective. It is integrated in doubles, and not enclosed."""

from __future__ import annotations

from flint import arb, fmpq

from .. import framework
from ..descent.arithmetic import DOUBLES, Array
from ..descent.objectives import Objective
from ..errors import InputError
from ..symbolic.numbers import to_fmpq
from .instances import Instance
from .trial import Trial, fractions
from .verdict import Skipped

_SAMPLES_PER_UNIT = 4


def representation(instance: Instance) -> framework.Representation:
    on = framework.tensor_power_action if instance.kind == "power" else framework.tensor_action
    return on(instance.block.shape, tuple=instance.is_tuple)


def flow_states(
    trial: Trial, instance: Instance, objective: Objective, samples: int
) -> list[framework.State]:
    """The states at t = 1/4, 1/2, …"""

    def value(spectra: list[Array], _: object) -> float:
        trial.tick()
        return objective.value(spectra, DOUBLES)

    own = framework.Objective(value, lambda spectra, _: objective.gradient(spectra, DOUBLES))
    times = fractions([fmpq(k, _SAMPLES_PER_UNIT) for k in range(1, samples + 1)])
    try:
        return framework.flow(
            representation(instance), instance.tensor, own, times, digits="double"
        )
    except InputError as error:
        raise Skipped(f"the flow is beyond doubles: {error}") from None


def flow_values(trial: Trial, instance: Instance, objective: Objective) -> list[tuple[fmpq, arb]]:
    """The times, and φ at each."""
    states = flow_states(trial, instance, objective, trial.steps)
    return [(to_fmpq(state.time), arb(float(state.value))) for state in states]
