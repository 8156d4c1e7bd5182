"""Helpers for the binary formats: selecting named arrays, and reporting damaged files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...threads import warning_filter
from ..common.assembly import Input
from ..common.context import Context
from ..common.factors import combined
from ..objects.arrays import from_array
from ..read_errors import ReadError, quoted


@contextmanager
def report_damage(kind: str) -> Iterator[None]:
    """Turn any error or warning of NumPy, SciPy or zipfile into a ReadError."""
    try:
        with (
            warning_filter("error"),
            warning_filter("ignore", DeprecationWarning),
            warning_filter("ignore", message="Reading `.npy` or `.npz` file required"),
        ):
            yield
    except ReadError:
        raise
    except Exception as error:
        raise ReadError(f"this is not a readable {kind} file: {error}") from None


def select_arrays(
    names: Sequence[str], fetch: Callable[[str], Any], usual: Sequence[str], context: Context
) -> Input:
    """The array that the user names, or several combined. By default those that are `usual`."""
    if not names:
        raise ReadError("the file holds no array")
    wanted = usual
    if given := context.options.array:
        wanted = [given] if given in names else given.replace(",", " ").split()
    if not wanted or not set(wanted) <= set(names):
        raise ReadError(
            f"the file holds {', '.join(quoted(x) if ',' in x else x for x in names)}: "
            f"choose with --array {names[0]}, or list several to make a tuple"
        )
    parts = [from_array(fetch(name), context) for name in wanted]
    return parts[0] if len(parts) == 1 else combined(parts, context, wanted)


def checked_sparse(matrix: Any) -> Any:
    """A SciPy sparse matrix as COO, after checking the indices that compiled code trusts."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers of a sparse matrix decrease")
    return matrix.tocoo()
