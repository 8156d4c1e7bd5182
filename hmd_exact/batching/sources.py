"""The problems of a folder, of a JSON Lines file, or of a list."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from ..encoding import Json
from ..errors import InputError
from ..formats.files.json_arrays import unique_keys
from ..formats.loading import errors_in
from ..formats.names import natural_key
from ..formats.text import decoding
from .batch_problem import BatchProblem
from .entries import problems_of

Source = str | os.PathLike[str] | Iterable[Mapping[str, Any]]

_SHORT_INTEGER = 100


def read_problems(source: Source, common: Json, output: Path) -> list[BatchProblem]:
    """All the problems in order, with ids that differ."""
    found: Iterable[BatchProblem]
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        try:
            found = list(
                _of_folder(path, common, output) if path.is_dir() else _of_lines(path, common)
            )
        except OSError as error:
            raise InputError(f"cannot read {error.filename or path}: {error.strerror}") from None
        if not found:
            raise InputError(f"{path} holds no problems")
    elif isinstance(source, Iterable) and not isinstance(source, Mapping):
        found = (
            problem
            for number, entry in enumerate(source, start=1)
            for problem in problems_of(entry, f"problem {number}", common, Path())
        )
    else:
        raise InputError("a batch is a folder, a JSON Lines file, or a list of dictionaries")
    return _distinct(list(found))


def _of_folder(folder: Path, common: Json, output: Path) -> Iterator[BatchProblem]:
    if common.get("quantity") is None:
        raise InputError(f"say what to compute for the files in {folder}, with --quantity")
    written = os.path.realpath(output)
    if os.path.realpath(folder) == written:
        raise InputError(f"{folder} holds the inputs: name another folder for the results")
    names: list[str] = []
    for top, folders, files in os.walk(folder, onerror=_refuse):
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".") and os.path.realpath(Path(top, name)) != written
        ]
        inside = Path(top).relative_to(folder)
        names += [(inside / name).as_posix() for name in files if not name.startswith(".")]
    for name in sorted(names, key=natural_key):
        yield from problems_of({"file": name}, name, common, folder)


def _refuse(error: OSError) -> NoReturn:
    raise error


def _of_lines(path: Path, common: Json) -> Iterator[BatchProblem]:
    with errors_in(path):
        lines = decoding.decoded_lines(decoding.read_bytes(path))
    for number, line in enumerate(map(str.rstrip, lines), start=1):
        if not line or line.lstrip().startswith("#"):
            continue
        try:
            entry = _entry(line)
        except InputError as error:
            yield BatchProblem(f"line-{number}", fault=f"line {number}: {error}")
        else:
            yield from problems_of(entry, f"line {number}", common, path.parent)


def _entry(line: str) -> Any:
    """Decimals and long integers stay text, to be read exactly."""
    try:
        return json.loads(
            line,
            parse_float=str,
            parse_constant=str,
            parse_int=lambda digits: digits if len(digits) > _SHORT_INTEGER else int(digits),
            object_pairs_hook=unique_keys,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON at column {error.colno}: {error.msg.lower()}") from None
    except RecursionError:
        raise InputError("the lists are nested too deeply") from None


def _distinct(problems: list[BatchProblem]) -> list[BatchProblem]:
    """The second problem with an id gets #2 after it, and so on."""
    taken, seen = {problem.id for problem in problems}, Counter[str]()
    for k, problem in enumerate(problems):
        seen[problem.id] += 1
        if seen[problem.id] > 1:
            while (name := f"{problem.id}#{seen[problem.id]}") in taken:
                seen[problem.id] += 1
            problems[k] = replace(problem, id=name)
    return problems
