"""The exact solver, against SciPy's non-negative least squares on the dual."""

import random

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import nnls

from hmd_exact.search.witnesses.quadratic_program import Infeasible, Polyhedron


@pytest.mark.parametrize("seed", range(25))
def test_nearest_point_of_a_degenerate_polyhedron(seed):
    rng = random.Random(seed)
    rows = [[1] + [rng.randint(0, 1) for _ in range(5)] for _ in range(14)]
    polyhedron, matrix = Polyhedron(rows, [1] * 14), np.array(rows)
    for _ in range(3):
        centre = [rng.randint(-4, 1) for _ in range(6)]
        point = np.array(
            [float(x) for x in polyhedron.nearest(list(map(fmpq, centre)), [fmpq(1)] * 6)]
        )
        # Optimal means feasible, and reached from the centre along the normals of tight rows.
        slacks = matrix @ point - 1
        normals = np.vstack([matrix[slacks < 1e-12], np.zeros(6)])
        assert slacks.min() > -1e-12 and nnls(normals.T, point - centre)[1] < 1e-9


def test_contradictory_rows():
    with pytest.raises(Infeasible):
        Polyhedron([[1, 1], [-1, -1]], [1, 0]).nearest([fmpq(0)] * 2, [fmpq(1)] * 2)
