"""The objects of Qiskit and QuTiP, known by their classes' names so that neither is imported."""

from __future__ import annotations

from math import prod
from typing import Any

from .. import input_limits
from ..common.context import Context
from ..common.subsystems import QISKIT_KINDS, Subsystems, of_qiskit, of_qutip
from ..read_errors import ReadError

_CLASSES = (*QISKIT_KINDS, "Choi", "QuantumChannel", "Qobj")


def quantum_class(value: object) -> str:
    """The name of the Qiskit or QuTiP class that the value belongs to, if it is a known one."""
    names = (kind.__name__ for kind in type(value).__mro__)
    return next((name for name in names if name in _CLASSES), "")


def quantum_array(value: Any, context: Context) -> Any:
    """The NumPy or SciPy array of such an object. Its subsystems are recorded in the context."""
    if (name := quantum_class(value)) == "QuantumChannel":
        raise ReadError(
            f"Qiskit's {type(value).__name__} is not read: "
            "give Kraus(channel).data, the list of its Kraus operators, or Choi(channel)"
        )
    try:
        if name == "Qobj":
            context.state_subsystems(of_qutip(value.dims, getattr(value, "superrep", None)))
            return _stored(value)
        if name == "Choi":
            sides = prod(value.input_dims()), prod(value.output_dims())
            context.state_subsystems(Subsystems("choi", tuple(map(int, sides))))
        else:
            context.state_subsystems(of_qiskit(name, value.dims()))
        return value.data
    except (AttributeError, TypeError) as error:
        raise ReadError(f"this {name} is not like Qiskit's or QuTiP's: {error}") from None


def _stored(qobj: Any) -> Any:
    """Its array, sparse if it is stored so. Before QuTiP 5 that array is `data` itself."""
    stored = qobj.data_as(copy=False) if hasattr(qobj, "data_as") else getattr(qobj, "data", None)
    if hasattr(stored, "tocoo"):
        return stored
    input_limits.check_dense(getattr(stored, "shape", (1,)))
    return qobj.full()
