"""Writing a file so that it is either complete or untouched."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from .errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a destination that cannot be written, before any work is spent on its content."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir() and not Path(path).exists():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if not os.access(path if Path(path).exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_distinct(
    inputs: Iterable[str | os.PathLike[str]], outputs: Iterable[str | os.PathLike[str]]
) -> None:
    """Refuse an output that would replace an input or an earlier output."""
    taken = {os.path.realpath(path) for path in inputs if "\0" not in os.fspath(path)}
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(f"cannot write {path}: it is the input, or another output")
        taken.add(os.path.realpath(path))


def write_each(writers: Iterable[Callable[[], object]]) -> None:
    """A file that cannot be written does not cost the others. The error names every failure."""
    failures = []
    for write in writers:
        try:
            write()
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("; ".join(failures))


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` by `content` in one step, following symbolic links."""
    content = content.encode() if isinstance(content, str) else content
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A pipe or a device cannot be replaced, only written to.
            Path(path).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _replace(target: Path, content: bytes) -> None:
    temporary = target.with_name(f".hmd-exact-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
