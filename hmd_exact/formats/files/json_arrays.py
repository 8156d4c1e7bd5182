"""JSON, and the quick way through long lists that are nearly JSON."""

from __future__ import annotations

import json
import re
from typing import Any

from ...exact.expression import ExpressionMatrix
from ...exact.tensor import Tensor, position_of
from .. import limits
from ..common.context import Reading
from ..errors import Unreadable, quoted
from ..objects.arrays import from_array
from ..objects.entries import from_flat

OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')

_LONG = 10_000
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\]{},]|[^\s\[\]{},"]+')
_CELL = re.compile(r"[^\s\[\],](?:[^\[\],]*[^\s\[\],])?")
_NEEDS_GRAMMAR = re.compile(
    r"""[;"'|<=\\&$]|\([^(),]*,|[\w.)\]}]\s+[-+]?[\w.(\[{]|[\w)^][\[{]|,0\d"""
)


class NotJson(Unreadable):
    pass


def read_json(text: str, reading: Reading) -> Tensor | ExpressionMatrix:
    """Nested lists, or an object with `shape` and `entries`."""
    content = _content(text)
    if isinstance(content, dict):
        return _sparse(content, reading)
    if not isinstance(content, list):
        raise NotJson("a list is expected", 0)
    return _from_lists(content, text, reading)


def read_long_list(text: str, reading: Reading) -> Tensor | ExpressionMatrix | None:
    """A long list with commas and plain entries, parsing each distinct entry only once."""
    if len(text) < _LONG or text.lstrip()[0] not in "[{" or _NEEDS_GRAMMAR.search(text):
        return None
    bracketed = text.replace("{", "[").replace("}", "]")
    strings = _CELL.sub(
        lambda cell: f'"{cell[0]}"', re.sub(r"(?<=[^\s\[,])\s*,(?=\s*\])", "", bracketed)
    )
    try:
        content = _content(strings.replace("\n", " ").replace("\t", " "))
    except NotJson:
        return None
    return _from_lists(content, bracketed, reading)


def _content(text: str) -> Any:
    if text.count(",") >= limits.DENSE_ENTRIES and not OBJECT.match(text):
        raise Unreadable(f"the lists are past the limit of {limits.DENSE_ENTRIES:,} entries")
    # Decimals stay text, to be read exactly.
    hooks: dict[str, Any] = {
        "parse_float": str,
        "parse_constant": str,
        "object_pairs_hook": _object,
    }
    try:
        try:
            return json.loads(text, **hooks)
        except (json.JSONDecodeError, Unreadable):
            raise
        except ValueError:
            # An integer is too long for Python's own conversion.
            return json.loads(text, parse_int=lambda x: x if len(x) > 100 else int(x), **hooks)
    except json.JSONDecodeError as error:
        raise NotJson(f"this is not JSON: {error.msg.lower()}", error.pos) from None
    except RecursionError:
        raise Unreadable(f"the lists are nested past the limit of {limits.AXES} axes") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise Unreadable(f"the key {quoted(key)} occurs twice")
        content[key] = value
    return content


def _from_lists(content: list[Any], text: str, reading: Reading) -> Tensor | ExpressionMatrix:
    try:
        return from_array(content, reading)
    except Unreadable as fault:
        raise Unreadable(fault.cause, _offset(text, fault.path), fault.path) from None


def _offset(text: str, path: tuple[int, ...]) -> int | None:
    """Where the item at an index path starts."""
    here: list[int] = []
    for token in _TOKEN.finditer(text) if path else ():
        if token[0] == ",":
            here[-1] += 1
        elif token[0] in "]}":
            here.pop()
        elif tuple(here) == path:
            return token.start()
        elif token[0] in "[{":
            here.append(0)
    return None


def _sparse(content: dict[str, Any], reading: Reading) -> Tensor | ExpressionMatrix:
    shape, entries = content.get("shape"), content.get("entries")
    if (
        not isinstance(entries, list)
        or not isinstance(shape, list)
        or set(map(type, shape)) != {int}
    ):
        raise Unreadable(
            'a JSON object must be like {"shape": [2, 2], "entries": [[0, 1, "1/3"]]}; '
            "a tensor can also be nested lists"
        )
    limits.check_shape(shape)
    values: dict[int, Any] = {}
    for k, entry in enumerate(entries):
        index = entry[:-1] if isinstance(entry, list) else []
        if len(index) != len(shape) or not all(
            type(i) is int and 0 <= i < dim for i, dim in zip(index, shape, strict=True)
        ):
            raise Unreadable(f"entries[{k}] must be an index within the shape, from 0, and a value")
        if (at := position_of(shape, index)) in values:
            raise Unreadable(f"entries[{k}] repeats the index {index}")
        values[at] = entry[-1]
    return from_flat(shape, list(values.values()), reading, list(values))
