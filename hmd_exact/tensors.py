"""The standard tensors by name, with direct sum and Kronecker product.

>>> w(), kronecker(w(), unit(3))
(<Tensor 2×2×2, 3 nonzero>, <Tensor 6×6×6, 9 nonzero>)
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import combinations, islice, permutations, product
from typing import Any

from .arguments import whole
from .certificate import limits
from .errors import InputError
from .exact.tensor import Index, Tensor
from .formats.common.assembly import from_indexed, indexed, with_origin
from .formats.common.joining import on_one_scale, over_one_field
from .formats.inputs import as_tensor
from .symbolic.conversions import from_entries

__all__ = [
    "antisymmetric",
    "coppersmith_winograd",
    "dicke",
    "direct_sum",
    "kronecker",
    "matrix_multiplication",
    "truncated_polynomials",
    "unit",
    "w",
]

_MOST_ENTRIES = 1 << 20


def unit(rank: int, order: int = 3) -> Tensor:
    """The unit tensor Σ eᵢ⊗…⊗eᵢ, or GHZ state."""
    rank, order = _size("the rank", rank), _order(order)
    return _ones((rank,) * order, ((i,) * order for i in range(rank)))


def dicke(order: int, excitations: int) -> Tensor:
    """The sum of the basis states of `order` qubits in which `excitations` of them are 1."""
    order = _order(order)
    places = combinations(range(order), _size("the excitations", excitations, 0, order))
    return _ones((2,) * order, (tuple(int(i in ones) for i in range(order)) for ones in places))


def w(order: int = 3) -> Tensor:
    """The W state."""
    return dicke(order, 1)


def matrix_multiplication(rows: int, inner: int | None = None, cols: int | None = None) -> Tensor:
    """⟨a, b, c⟩ = Σ eᵢⱼ⊗eⱼₖ⊗eₖᵢ. One size alone gives square matrices."""
    if (inner is None) != (cols is None):
        raise InputError("matrix multiplication takes one size or three")
    a, b, c = (_size("a size", rows if n is None else n) for n in (rows, inner, cols))
    indices = product(range(a), range(b), range(c))
    return _ones((a * b, b * c, c * a), ((i * b + j, j * c + k, k * a + i) for i, j, k in indices))


def coppersmith_winograd(q: int, *, big: bool = True) -> Tensor:
    """The big Coppersmith–Winograd tensor, of dimension q + 2, or the small one, of q + 1."""
    q = _size("q", q)
    seeds = [(0, i, i) for i in range(1, q + 1)] + [(0, 0, q + 1)] * big
    return _ones((q + 1 + big,) * 3, (seed[k:] + seed[:k] for seed in seeds for k in range(3)))


def truncated_polynomials(degree: int) -> Tensor:
    """The multiplication tensor of ℂ[x]/xⁿ, for n = `degree`."""
    n = _size("the degree", degree)
    return _ones((n,) * 3, ((i, j, i + j) for i in range(n) for j in range(n - i)))


def antisymmetric(order: int = 3) -> Tensor:
    """e₁∧…∧eₙ, the determinant, for n = `order`."""
    order = _order(order)
    indices = _listed(permutations(range(order)))
    signs = ((-1) ** sum(a > b for a, b in combinations(index, 2)) for index in indices)
    return from_entries((order,) * order, {i: (s, 0) for i, s in zip(indices, signs, strict=True)})


def direct_sum(first: Any, *others: Any) -> Tensor:
    """The block diagonal sum of tensors of one order."""
    summands = over_one_field(on_one_scale(_of_one_order(first, *others)))
    return _with_caveats(reduce(_direct_sum, summands), summands)


def kronecker(first: Any, *others: Any) -> Tensor:
    """The Kronecker product, mode by mode, of tensors of one order."""
    factors = over_one_field(_of_one_order(first, *others))
    return _with_caveats(over_one_field([reduce(_kronecker, factors)])[0], factors)


def _with_caveats(whole: Tensor, parts: list[Tensor]) -> Tensor:
    caveats = dict.fromkeys(text for part in parts for text in part.origin.caveats)
    return with_origin(whole, caveats=tuple(caveats))


def _direct_sum(left: Tensor, right: Tensor) -> Tensor:
    def past_left(index: Index) -> Index:
        return tuple(n + i for n, i in zip(left.shape, index, strict=True))

    moved = {past_left(index): entry for index, entry in indexed(right).items()}
    return from_indexed(past_left(right.shape), indexed(left) | moved)


def _kronecker(left: Tensor, right: Tensor) -> Tensor:
    entries = {}
    for (outer, (a, b, p)), (inner, (c, d, q)) in _listed(
        product(indexed(left).items(), indexed(right).items())
    ):
        index = tuple(i * n + j for i, n, j in zip(outer, right.shape, inner, strict=True))
        entries[index] = (a * c - b * d, a * d + b * c, p * q)
    return from_indexed([m * n for m, n in zip(left.shape, right.shape, strict=True)], entries)


def _of_one_order(*sources: Any) -> list[Tensor]:
    tensors = [as_tensor(source) for source in sources]
    if any(tensor.origin.compacted for tensor in tensors):
        raise InputError("a compacted tensor has its own numbering, so it cannot be combined")
    if len(orders := {len(tensor.shape) for tensor in tensors}) > 1:
        raise InputError(f"the tensors must have one order, but have the orders {sorted(orders)}")
    return tensors


def _ones(shape: Index, indices: Iterable[Index]) -> Tensor:
    return from_entries(shape, dict.fromkeys(_listed(indices), (1, 0)))


def _listed(items: Iterable[Any]) -> list[Any]:
    listed = list(islice(items, _MOST_ENTRIES + 1))
    if len(listed) > _MOST_ENTRIES:
        raise InputError(
            f"this tensor has more than the limit of {_MOST_ENTRIES:,} nonzero entries"
        )
    return listed


def _order(order: int) -> int:
    return _size("the order", order, 1, limits.AXES)


def _size(name: str, value: int, least: int = 1, most: int = _MOST_ENTRIES) -> int:
    size = whole(name, value, least, most)
    if size is None:
        raise InputError(f"{name} must be a whole number, not None")
    return size
