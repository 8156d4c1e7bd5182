"""What the binary formats share: choosing among named arrays, and reporting damage."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor
from ..common.context import Reading
from ..common.tensors import stacked
from ..errors import Unreadable
from ..objects.arrays import from_array


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """NumPy, SciPy and zipfile answer a damaged file with errors and warnings of many types."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.filterwarnings("ignore", "Reading `.npy` or `.npz` file required")
            yield
    except Unreadable:
        raise
    except Exception as error:
        raise Unreadable(f"this is not a readable {kind} file: {error}") from None


def chosen(
    names: Sequence[str], fetch: Callable[[str], Any], reading: Reading
) -> Tensor | ExpressionMatrix:
    """The only array of a file, the one that the user names, or the tuple of those named."""
    wanted = reading.options.array.replace(",", " ").split() if reading.options.array else names
    if not names:
        raise Unreadable("the file holds no array")
    if not wanted or not set(wanted) <= set(names) or (len(names) > 1 and wanted is names):
        raise Unreadable(
            f"the file holds {', '.join(names)}: choose with --array {names[0]}, "
            "or list several to make a tuple"
        )
    parts = [from_array(fetch(name), reading) for name in wanted]
    return parts[0] if len(parts) == 1 else stacked(parts, wanted)


def checked_sparse(matrix: Any) -> Any:
    """A SciPy sparse matrix from a file, whose indices are safe for compiled code to follow."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers of a sparse matrix decrease")
    return matrix.tocoo()
