"""The public function `study`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypedDict, Unpack

from ..arguments import Number, choice
from ..driver.question import PerMode
from ..errors import InputError
from ..framework.working_precision import Digits
from ..search.settings import Progress
from .convergence_study import study_convergence
from .precision_study import study_precision
from .record import Study
from .schedule import Work
from .sizes_study import study_sizes
from .theta_study import study_theta


class StudyOptions(TypedDict, total=False):
    """The keyword arguments of all the studies. docs/tasks/studies.md says which takes which."""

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
    disguise: bool
    seed: int | None
    sizes: Iterable[int] | int | str | None
    workers: int | None
    max_seconds: float | None
    progress: Callable[[Progress], None] | None
    announce: Callable[[str], None] | None


_WORK = ("workers", "max_seconds", "progress", "announce")
_QUESTION = ("tensor", "quantity", "theta", "alpha", "symmetric", "tuple", "epsilon")
_ITERATION = (*_QUESTION, "steps", "disguise", "seed")
_KINDS: dict[str, tuple[Callable[..., Study], tuple[str, ...]]] = {
    "precision": (study_precision, (*_ITERATION, "working_digits", "tolerance")),
    "sizes": (study_sizes, ("sizes", "seed")),
    "convergence": (study_convergence, _ITERATION),
    "theta": (study_theta, ("tensor", "resolution", "digits")),
}


def study(
    kind: Literal["precision", "sizes", "convergence", "theta"],
    tensor: Any = None,
    **options: Unpack[StudyOptions],
) -> Study:
    """The digits that the iteration needs, on an input or over growing sizes; how fast it
    converges; or F_θ over all weights θ.

    On Ctrl-C it raises `Interrupted`, whose `study` holds the finished runs.

    >>> found = study("convergence", "|001> + |010> + |100>", quantity="min-norm", steps=3)
    >>> found.result, found.summary["needed"], found.summary["promised"]
    (<min-norm = 5/3, certified>, 0, 3155)
    """
    function, takes = _KINDS[choice("the kind of study", kind, _KINDS)]
    if unknown := options.keys() - StudyOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {
        name: value for name, value in {**options, "tensor": tensor}.items() if value is not None
    }
    work = Work(**{name: given.pop(name) for name in _WORK if name in given})
    if ("tensor" in takes) == (tensor is None):
        raise InputError(f"the {kind} study {'needs an' if tensor is None else 'takes no'} input")
    if foreign := given.keys() - set(takes):
        raise InputError(f"the {kind} study does not take {min(foreign)}")
    return function(work, **given)
