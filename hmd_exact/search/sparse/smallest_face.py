"""The smallest face of a support that has the optimal marginals, and a distribution on it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import fmpq
from scipy import sparse

from ...budget import Budget
from ...descent.arithmetic import Array
from ...exact.sparse import SparseBlock
from ...exact.tensor import Tensor
from ..witnesses.programs import Optimum
from .constraints import SparseLayout
from .interior_point import Constraints
from .optima import constraints, exact_weights, linear_iterate, over_common_denominator
from .tight_rows import nearest_solution

# The iterates keep the slacks near 1 off the face, and take them to about 10⁻¹³ on it.
_LEAST_SLACK = 1e-4
_ROWS_PER_GROUP = 8
_MOST_TERMS = 1 << 23


class SmallestFace:
    """The sum of the `exponents` of an entry's indices is `level` on the face, and at least 1
    more off it.

    They minimise ⟨spectrum, a⟩ − c subject to a(ω) ≥ c, with a ≥ 0 for the capped groups. The
    multipliers of that linear program are the distributions with these marginals.

    Doubles cannot tell a tiny probability from none. So a face that `is_wide` has all the entries
    of least weight instead: its marginals are those of equal probabilities on them.
    """

    def __init__(
        self, optimum: Optimum[SparseLayout], budget: Budget, is_wide: bool = False
    ) -> None:
        layout = optimum.layout
        self.optimum, self._budget = optimum, budget
        given = constraints(layout, 1, optimum.capped)
        # The last unknown is −c, whose marginal is the sum of the distribution.
        matters = ~np.isin(layout.factors, optimum.ignored)
        matrix = given.matrix @ sparse.diags_array(1.0 * matters)
        matrix = sparse.hstack([matrix, sparse.csr_array(given.levels[:, None])], "csr")
        self._given = Constraints(matrix, 0 * given.levels, given.counts)
        pairs = zip(layout.sizes, optimum.spectrum, strict=True)
        self._marginals = [*(n * p for n, p in pairs), fmpq(1)]
        self._found, self._is_on = None, given.counts > 0
        self.exponents, self.level = np.zeros(len(layout.group_of)), 0.0
        if is_wide or not optimum.uses_all:
            marginals = _even_marginals(optimum, self._given) if is_wide else self._marginals
            found = linear_iterate(self._given, marginals, budget)
            self._is_on = found.is_tight | (found.slacks < _LEAST_SLACK)
            if not self._is_on.all():
                self._found = replace(found, is_tight=self._is_on)
                exponents = found.weights / found.slacks[~self._is_on].min()
                self.exponents, self.level = exponents[layout.group_of], -exponents[-1]
        on_face = layout.support.restricted(self._is_on[layout.row_of])
        self.labels = on_face.classes(budget.check, set(optimum.ignored))
        """The classes of the face, whose indices must be mixed to scale it."""
        self.is_free = bool(self.labels.max() + 1 == len(self.labels) and not optimum.ignored)
        self.terms = 0.0 if self.is_free else layout.support.terms(self.labels)
        if self.terms > _MOST_TERMS:
            # Diagonal matrices still give a point, though one that falls short of the cut.
            self.labels = np.arange(len(self.labels))

    def weights(self) -> list[list[fmpq]]:
        """Exact weights whose sums are least on the face."""
        layout = self.optimum.layout
        if self._found is None:
            return layout.expand([fmpq(0)] * len(layout.sizes))
        return layout.expand(exact_weights(self._given, self._found, self._budget)[:-1])

    def shares(self, image: SparseBlock) -> Tensor | None:
        """A distribution on the face with exactly the optimal marginals, if one is found."""
        rows = self._vertex()
        if rows is None:
            return None
        columns, zeros = self._given.matrix[rows].T.tocsr(), [fmpq(0)] * len(rows)
        is_used = np.diff(columns.indptr) > 0
        levels = [x for x, used in zip(self._marginals, is_used, strict=True) if used]
        # Integer levels leave only the small denominator of a sparse determinant to be found.
        integers, ones = over_common_denominator(levels)[0], np.ones(len(rows), int)
        totals = nearest_solution(columns[is_used], integers, zeros, ones, self._budget)
        if totals is None or min(totals) < 0:
            return None
        counts = self._given.counts[rows].tolist()
        by_row = np.zeros(len(self._is_on), object)
        each = [total / count for total, count in zip(totals, counts, strict=True)]
        by_row[rows] = over_common_denominator(each)[0]
        return self.optimum.layout.shares(by_row, image)

    def _vertex(self) -> Array | None:
        """The rows of a distribution that uses few. A random sample of the rows usually has one."""
        from scipy.optimize import linprog

        marginals = np.array([float(x) for x in self._marginals])
        rows = np.random.default_rng(0).permutation(np.flatnonzero(self._is_on))
        groups, wanted = np.flatnonzero(marginals), _ROWS_PER_GROUP
        scaled = self._given.matrix[:, groups] @ sparse.diags_array(1 / marginals[groups])
        scaled = sparse.diags_array(1 / scaled.max(axis=1).toarray().clip(1e-300)) @ scaled
        # A row is in the sample if it is among the first few of one of its groups.
        columns = scaled[rows].T.tocsr()
        ranks = np.arange(columns.nnz) - np.repeat(columns.indptr[:-1], np.diff(columns.indptr))
        while True:
            self._budget.tick()
            sample = rows[np.unique(columns.indices[ranks < wanted])]
            options = {"time_limit": self._budget.seconds_left}
            solution = linprog(
                np.zeros(len(sample)),
                A_eq=scaled[sample].T,
                b_eq=np.ones(len(groups)),
                method="highs-ipm",
                options=options,
            )
            if solution.success:
                used: Array = sample[solution.x > 1e-12]
                return used
            if len(sample) == len(rows):
                return None
            wanted *= 4


def _even_marginals(optimum: Optimum[SparseLayout], given: Constraints) -> list[fmpq]:
    """The marginals of equal shares on the rows that are tight for the optimum's weights."""
    weights = np.array([float(w) for w in optimum.weights])
    level = (optimum.layout.matrix @ weights).min()
    is_tight = given.matrix @ np.append(weights, -level) <= 1e-13 * np.abs(weights).max()
    return [fmpq(int(x)) for x in (is_tight * given.counts) @ given.matrix]
