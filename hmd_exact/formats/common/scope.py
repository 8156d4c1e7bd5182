"""What the statements before the data declare."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Scope:
    """`rings` has the variables of each ring, the current ring last.

    `arguments` is x, y in f(x, y) = ….
    `symbols` are declared outside any ring. The `commuting` variables commute in their system.
    The `scalars` do so here too.
    `has_round_indices` is for Singular's x(1), and `is_compact` for Macaulay2's x2, which is x².
    `is_latex` says that marks of LaTeX's alignment were removed from one formula.
    """

    rings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    symbols: set[str] = field(default_factory=set)
    commuting: set[str] = field(default_factory=set)
    scalars: set[str] = field(default_factory=set)
    arguments: tuple[str, ...] = ()
    has_round_indices: bool = False
    is_compact: bool = False
    is_latex: bool = False
    is_ncalgebra: bool = False
    listed_count: int = 0
