"""Drawing a figure into a file, with Matplotlib, which is optional."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..files import check_writable, write_atomically
from ..threads import MATPLOTLIB, warning_filter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without a date, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_DOTS_PER_INCH = 100
_SETTINGS: dict[Any, Any] = {
    "text.usetex": False,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
    "svg.hashsalt": "hmd-exact",
}


def check_plottable(path: str | os.PathLike[str]) -> None:
    """Refuse a plot that cannot be made, before any work is spent on what it shows."""
    if Path(path).suffix.lower() not in _METADATA:
        raise InputError(f"cannot plot to {path}: the name must end in {', '.join(_METADATA)}")
    check_writable(path)
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError as error:
        raise InputError(
            "plots need Matplotlib, which comes with the extra `plot`: "
            "in a clone, pip install '.[plot]'"
        ) from error


@contextmanager
def figure(path: str | os.PathLike[str], size: tuple[float, float] = (8, 5)) -> Iterator[Figure]:
    """An empty figure of `size` inches, saved to `path` if the block ends without an error.

    No backend is chosen, and the caller's settings are as before once the block is left. Text
    that the block gives the figure is shown literally, never as mathtext or TeX: write Unicode.
    """
    check_plottable(path)
    import matplotlib
    from matplotlib.figure import Figure

    suffix, content = Path(path).suffix.lower(), io.BytesIO()
    # A character that the font lacks is drawn as a box, which says as much.
    quietly = warning_filter("ignore", message="Glyph .* missing from")
    with MATPLOTLIB, matplotlib.rc_context(_SETTINGS), quietly:
        drawing = Figure(figsize=size, layout="constrained")
        yield drawing
        _spell_powers_plainly(drawing)
        drawing.savefig(content, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=_METADATA[suffix])
    write_atomically(path, content.getvalue())


def _spell_powers_plainly(drawing: Figure) -> None:
    """Label logarithmic axes as 1e-05, since their own labels are mathtext."""
    from matplotlib.ticker import LogFormatter, LogFormatterMathtext

    for axes in drawing.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(LogFormatter())
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(LogFormatter())
