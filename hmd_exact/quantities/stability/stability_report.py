"""A verdict on stability as text and as JSON, with its limit in the input's notation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from ...encoding import Json
from ...exact.tensor import Tensor
from ...formats.common.assembly import CONSTANT_TERM, LINEAR_FORMS, POLYNOMIAL, indexed
from ...formats.writing import factored, kets, linear_rows, nested_text, polynomial
from ...presentation.numerals import vector
from ...presentation.report import Report, matrix_json, subgroup_json, subgroup_lines
from ...spelling.exact_entries import nested_entries, shape_text
from ...symbolic.concise import identity
from ...symbolic.form import Form
from .stability_result import StabilityResult

_LONGEST_LINE = 400
_NAMES = {"semistable": "only semistable"}
_MEANINGS = {
    "stable": "its orbit is closed, and its stabiliser is finite",
    "polystable": "its orbit is closed, and its stabiliser is infinite",
    "semistable": "its orbit is not closed, and 0 is not in the closure",
    "unstable": "0 is in the closure of its orbit",
}


class StabilityReport(Report[StabilityResult]):
    author = "orbit_steps:OrbitSteps"
    symbol = "inf ‖g·T‖²"
    letter = "N"
    legend = "g ranges over the matrices of determinant 1"

    def symmetric_symbol(self) -> str:
        return self.symbol

    @property
    def _name(self) -> str | None:
        if (verdict := self.result.verdict) is None:
            return "not unstable" if self.result.semistable else None
        return _NAMES.get(verdict, verdict)

    def statement(self, most_digits: int | None = None) -> str:
        action = ", under one matrix on all modes" * self.is_symmetric
        return f"{self._name}, with " * bool(self._name) + super().statement(most_digits) + action

    @cached_property
    def _limit(self) -> Tensor | None:
        """With the kind of notation and the variables of the input."""
        from ...proofs.notation import usable_origin

        if (limit := self.result.limit) is None:
            return None
        run, is_packed = self.root["run"].value, isinstance(limit, Form)
        limit = limit.packed if isinstance(limit, Form) else limit
        origin = usable_origin(
            limit, isinstance(run, dict) and run.get("notation"), packed=is_packed
        )
        return replace(limit, origin=origin)

    @cached_property
    def limit_text(self) -> str | None:
        if (limit := self._limit) is None:
            return None
        if limit.origin.kind == POLYNOMIAL:
            return polynomial(limit, limit.origin.variables)
        # A member of a tuple may vanish in the limit. A zero term keeps its place.
        used = {index[0] for index in indexed(limit)}
        if limit.origin.kind == LINEAR_FORMS:
            rows, names = linear_rows(limit), enumerate(limit.origin.variables)
            rows[0][0] += "".join(
                f" + 0*{x}" for k, x in names if k not in used and x != CONSTANT_TERM
            )
            return nested_text(rows)
        if not self.root["problem"]["input"]["positions"]:
            return nested_text(nested_entries(limit))
        last = ("," * (max(limit.shape) > 10)).join(str(dim - 1) for dim in limit.shape)
        return kets(limit) + f" + 0*|{last}>" * (limit.shape[0] - 1 not in used)

    def own_json(self) -> Json:
        result, concise = self.result, self.result.concise
        return {
            "verdict": result.verdict,
            "semistable": result.semistable,
            "stabiliser_dimension": result.stabiliser_dimension,
            "stabiliser": result.stabiliser and list(map(_matrices, result.stabiliser)),
            "limit": self.limit_text,
            "limit_stabiliser_dimension": result.limit_stabiliser_dimension,
            "degeneration": subgroup_json(result.degeneration),
            "matrices": _matrices(result.scaling),
            "blocks": result.blocks,
            "block_bases": _matrices(result.block_bases),
            "concise": concise and {"shape": list(concise.shape), "verdict": concise.verdict},
        }

    def verdict_lines(self) -> list[str]:
        result, size = self.result, self.result.stabiliser_dimension
        meaning = "undecided"
        if result.verdict is not None:
            meaning = f"{self._name}: {_MEANINGS[result.verdict]}"
        lines = [f"verdict: {meaning}", *self.concise_lines(), *self._tuple_lines()]
        lines.append(f"dimension of the stabiliser: {'undecided' if size is None else size}")
        return lines + (self._limit_lines() if result.verdict == "semistable" else [])

    def concise_lines(self) -> list[str]:
        if (concise := self.result.concise) is None:
            return []
        verdict = concise.verdict or "undecided"
        where = f"in the concise format {shape_text(concise.shape)}"
        return [f"it is not concise, and {where} it is {_NAMES.get(verdict, verdict)}"]

    def _tuple_lines(self) -> list[str]:
        result, given = self.result, self.root["problem"]["input"]["shape"].integers()
        if not self.as_tuple or self.is_symmetric or len(given) != 3:
            return []
        if result.blocks is not None:
            blocks = _shapes(result.blocks)
            return [f"Harder–Narasimhan blocks: {blocks}, in the bases that --json gives"]
        if result.verdict == "semistable" and result.degeneration is not None:
            rows, cols = map(Counter, result.degeneration.exponents)
            blocks = _shapes((rows[a], cols[-a]) for a in sorted(rows, reverse=True))
            return [
                f"the tuple has a block-triangular form with the diagonal blocks {blocks}, "
                "and is not a direct sum of stable blocks"
            ]
        shaped = " with diagonal blocks of its own proportions" * (given[1] != given[2])
        lines = {
            "stable": f"the tuple has no proper block-triangular form{shaped}",
            "polystable": "the tuple is a direct sum of several stable blocks, in suitable bases",
        }
        return [lines[result.verdict]] if result.verdict in lines else []

    def _limit_lines(self) -> list[str]:
        if (limit := self._limit) is None or (text := self.limit_text) is None:
            return ["limit: the closed orbit in the closure is not found"]
        if len(text) > _LONGEST_LINE:
            text = "--json gives it"
        elif limit.origin.kind == POLYNOMIAL and (
            product := factored(limit, limit.origin.variables)
        ):
            text += f" = {product}"
        size = self.result.limit_stabiliser_dimension
        return [f"limit: {text}", f"dimension of the limit's stabiliser: {size}"]

    def witness_lines(self) -> list[str]:
        if (subgroup := self.result.degeneration) is None or self.result.verdict == "unstable":
            return subgroup_lines(subgroup)
        exponents = " ".join(map(vector, subgroup.exponents))
        is_plain = all(h == identity(h.shape[0]) for h in subgroup.bases)
        return [
            "degeneration: the input tends to a smaller orbit when each basis vector is scaled by "
            f"tᵃ and t → 0, for the exponents a = {exponents} in "
            + ("its own bases" if is_plain else "the bases that --json gives")
        ]

    def name(self) -> str:
        action = ", with one matrix acting on all modes," * self.is_symmetric
        return f"the infimum of $‖g·T‖²$ over the matrices $g$ of determinant $1${action}"

    def consequences(self) -> list[tuple[str, str]]:
        """The steps of the proof give the reasons."""
        result, claims = self.result, []
        if result.verdict is not None:
            meaning = _MEANINGS[result.verdict].replace("0", "$0$")
            claims.append(f"The tensor{self.as_tuple} is {self._name}: {meaning}.")
        elif result.semistable:
            claims.append("The infimum is not $0$.")
        if (size := result.stabiliser_dimension) is not None:
            claims.append(f"The stabiliser has dimension ${size}$.")
        if result.blocks is not None:
            shapes = ", ".join(f"${rows} × {cols}$" for rows, cols in result.blocks)
            claims.append(f"The Harder–Narasimhan blocks have the shapes {shapes}.")
        return [(claim, "") for claim in claims]


def _matrices(matrices: tuple[Tensor, ...] | None) -> list[object] | None:
    return None if matrices is None else list(map(matrix_json, matrices))


def _shapes(blocks: Iterable[tuple[int, int]]) -> str:
    return ", ".join(map(shape_text, blocks))
