"""A point of the moment polytope: the marginals of a distribution on a free support."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..exact.action import Action
from ..exact.field import GAUSSIAN
from ..exact.sparse import SparseBlock
from ..exact.tensor import Tensor
from . import limits
from .costs import most_products, require_marginal_room
from .cuts import Cut, face_of, read_flags
from .document import Node
from .limits import CertificateError, require_within
from .point import Marginal, Point
from .reduction import Reduction

_PATH = "witnesses.distribution"


@dataclass(frozen=True)
class Distribution:
    """Probabilities in proportion to `shares`, on the block's support or on the face of a cut."""

    shares: Tensor
    face: Cut | None
    point: Point


def read_distribution(node: Node, reduction: Reduction) -> Distribution:
    node.only("shares", "face")
    shares = node["shares"].over(GAUSSIAN).array()
    if not node["face"]:
        return distribution_on(reduction.sparse, reduction.action, shares, None)
    cut, face = face_of(reduction, *read_flags(node["face"].only("bases", "weights"), reduction))
    return distribution_on(face, reduction.action, shares, cut)


def distribution_on(
    tensor: SparseBlock, action: Action, shares: Tensor, face: Cut | None
) -> Distribution:
    """The distribution with these shares on a tensor that lies in the block's orbit closure."""
    node, total = Node(None, f"{_PATH}.shares"), sum(shares.real)
    node.require(shares.shape == tensor.shape, "must have the shape of the block")
    node.require(shares.imag is None and total > 0, "must be real, with a positive sum")
    node.require(min(shares.real) >= 0, "none may be negative")
    dims = action.dims(tensor.shape)
    require_within(total.bit_length(), limits.NUMBER_BITS, "a share's length in bits")
    length = total.bit_length() * (sum(dims) + len(shares.real))
    require_within(length, limits.PRODUCT_BITS, "the shares' total length in bits")
    require_marginal_room(dims, total.bit_length())
    if not is_free(tensor, action):
        raise CertificateError(f"{_PATH}: the support is not free")
    sums = [[0] * dim for dim in dims]
    for position, share, _ in shares.nonzero():
        node.require(position in tensor.entries, "one lies outside the support")
        for row, i in zip(action.spread(sums), shares.index(position), strict=True):
            if row is not None:
                row[i] += share
    point = [
        Marginal([fmpq(x, mass * total) for x in row], [fmpq(0)] * len(row))
        for row, mass in zip(sums, action.masses, strict=True)
    ]
    return Distribution(shares, face, point)


def is_free(tensor: SparseBlock, action: Action) -> bool:
    """Whether no two nonzero entries differ in the index of just one mode."""
    most = most_products(tensor.shape, tensor.packed)
    require_within(tensor.size * max(action.masses), most, "the number of entries to compare")
    return not any(list(tensor.long_fibres(action.axes(f))) for f in range(action.count))
