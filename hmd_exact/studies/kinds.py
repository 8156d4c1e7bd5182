"""The public function `study`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypedDict, Unpack

from ..arguments import Number, choice
from ..errors import InputError
from ..framework.precision import Digits
from ..solver.question import PerMode
from .convergence import study_convergence
from .precision import study_precision
from .record import Study
from .subject import Watcher
from .theta import study_theta


class StudyOptions(TypedDict, total=False):
    """The keyword arguments of all the studies. docs/studies.md says which takes which."""

    quantity: str | None
    theta: PerMode
    alpha: PerMode
    symmetric: bool
    tuple: bool
    epsilon: Number | None
    steps: int | None
    working_digits: Iterable[Digits] | Digits | str | None
    tolerance: Number | None
    resolution: int | None
    digits: int | None
    progress: Watcher


_ITERATION = ("quantity", "theta", "alpha", "symmetric", "tuple", "epsilon", "steps")
_KINDS: dict[str, tuple[Callable[..., Study], tuple[str, ...]]] = {
    "precision": (study_precision, (*_ITERATION, "working_digits", "tolerance")),
    "convergence": (study_convergence, _ITERATION),
    "theta": (study_theta, ("resolution", "digits")),
}


def study(
    kind: Literal["precision", "convergence", "theta"], tensor: Any, **options: Unpack[StudyOptions]
) -> Study:
    """The iteration under rounding, its bounds against its theorem, or F_θ over the simplex.

    >>> found = study("convergence", "|001> + |010> + |100>", quantity="min-norm", steps=3)
    >>> found.result, found.summary["needed"], found.summary["promised"]
    (<min-norm = 5/3, certified>, 0, 3155)
    """
    function, takes = _KINDS[choice("the kind of study", kind, _KINDS)]
    if unknown := options.keys() - StudyOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {name: value for name, value in options.items() if value is not None}
    if foreign := given.keys() - {*takes, "progress"}:
        raise InputError(f"the {kind} study does not take {min(foreign)}")
    return function(tensor, **given)
