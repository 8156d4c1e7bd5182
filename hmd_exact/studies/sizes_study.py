"""The digits that a theorem's rounding needs, on hidden deficient tuples of growing size."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from random import Random

from flint import fmpq

from ..arguments import whole
from ..exact.tensor import Tensor
from ..framework.updates import UPDATES
from .data import Row, entries_in
from .record import Study, concluded
from .runs.experiment import Experiment, plan
from .schedule import Work
from .subject import BOUND_DIGITS, QUANTITIES, subject_of

DEFAULT_SIZES = "3,4,5"

_SMALLEST, _LARGEST = 3, 20
_MATRICES, _LARGEST_ENTRY = 5, 9
# No violation reaches this, so no time goes into proving that a run leaves the polytope.
_NO_LEAVING = fmpq(2)


def study_sizes(
    work: Work, *, sizes: Iterable[int] | int | str = DEFAULT_SIZES, seed: int = 0
) -> Study:
    given = entries_in("the sizes", sizes, "size").items()
    listed = sorted({whole(name, size or 0, _SMALLEST, _LARGEST) or 0 for name, size in given})
    seed = whole("the seed", seed, 0) or 0
    (quantity,) = (name for name, q in QUANTITIES.items() if q.estimate and q.estimate.is_integer)
    subjects = (
        subject_of(deficient_tuple(size, seed), quantity, disguise=True, seed=seed)
        for size in listed
    )
    experiments = [Experiment(subject, subject.theorem.steps, None) for subject in subjects]
    plan(work, experiments)
    for experiment in experiments:
        result = work.certified(partial(experiment.subject.certify, BOUND_DIGITS))
        experiment.begin(result, _NO_LEAVING)
    work.run([experiment.queue for experiment in experiments], result)
    pairs = zip(listed, experiments, strict=True)
    rows = [_row(size, experiment, name) for size, experiment in pairs for name in UPDATES]
    return concluded(work, "sizes", result, {"sizes": listed, "seed": seed}, rows)


def _row(size: int, experiment: Experiment, name: str) -> Row:
    last = experiment.reference and experiment.reference.samples.get(experiment.steps)
    return {
        "size": size,
        "rank": experiment.rank,
        "steps": experiment.steps,
        "update": name,
        "finished": experiment.is_finished(name),
        **experiment.digits_for_rank(name),
        "log10_condition": Decimal(f"{last.condition:.3f}") if last and last.condition else None,
        "proved_digits": experiment.subject.rounding_bounds.digits[name],
    }


def deficient_tuple(size: int, seed: int) -> Tensor:
    """Random square matrices that share a zero block with size + 1 rows and columns together."""
    rng, height = Random(f"{size} {seed}"), (size + 1) // 2
    entries = tuple(
        0 if i < height and j <= size - height else rng.randint(-_LARGEST_ENTRY, _LARGEST_ENTRY)
        for _ in range(_MATRICES)
        for i in range(size)
        for j in range(size)
    )
    return Tensor((_MATRICES, size, size), entries)
