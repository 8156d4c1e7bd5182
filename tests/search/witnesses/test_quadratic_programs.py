"""The exact solver, against SciPy's non-negative least squares on the dual."""

import random

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import linprog, nnls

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


@pytest.mark.parametrize("distance", [1, 10**40])
def test_many_rows_are_guessed_in_doubles(distance):
    """A centre far down the costs gives the cheapest cover, here of the support of ℂ[x]/x⁹."""
    rows = [
        [int(k in (i, 9 + j, 18 + i + j)) for k in range(27)]
        for i in range(9)
        for j in range(9 - i)
    ]
    signs = np.eye(27, dtype=int).tolist()
    polyhedron = Polyhedron(rows + signs, [1] * len(rows) + [0] * 27)
    point = polyhedron.nearest([fmpq(-distance)] * 27, [fmpq(1)] * 27)
    assert min(point) >= 0 and min(np.dot(rows, point)) == 1
    least = linprog(np.ones(27), -np.array(rows), -np.ones(len(rows))).fun
    assert distance == 1 or abs(float(sum(point)) - least) < 1e-9
