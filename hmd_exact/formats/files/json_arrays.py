"""JSON arrays, dense or sparse, and a fast path for long lists that are nearly JSON."""

from __future__ import annotations

import json
import re
from functools import partial
from typing import Any

from ...exact.tensor import position_of
from .. import input_limits
from ..common.assembly import Input
from ..common.context import Context
from ..load_options import read_scalars
from ..objects.array_entries import from_flat
from ..objects.arrays import from_array
from ..read_errors import ReadError, past_limit, quoted

OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')

_LONG_TEXT = 10_000
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\]{},]|[^\s\[\]{},"]+')
_CELL = re.compile(r"[^\s\[\],](?:[^\[\],]*[^\s\[\],])?")
_NEEDS_GRAMMAR = re.compile(
    r"""[;"'|<=\\&$]|\([^(),]*,|[\w.)\]}]\s+[-+]?[\w.(\[{]|[\w)^][\[{]|,0\d"""
)


class NotJsonError(ReadError):
    pass


def read_json(text: str, context: Context) -> Input:
    """Nested lists, or an object with `shape` and `entries`."""
    content = _load_json(text)
    if isinstance(content, dict):
        return _sparse(content, context)
    if not isinstance(content, list):
        raise NotJsonError("a list is expected", 0)
    return _from_lists(content, text, context)


def read_long_list(text: str, context: Context) -> Input | None:
    """A long list with commas and plain entries, parsing each distinct entry only once."""
    if len(text) < _LONG_TEXT or text.lstrip()[0] not in "[{" or _NEEDS_GRAMMAR.search(text):
        return None
    bracketed = text.replace("{", "[").replace("}", "]")
    strings = _CELL.sub(
        lambda cell: f'"{cell[0]}"', re.sub(r"(?<=[^\s\[,])\s*,(?=\s*\])", "", bracketed)
    )
    try:
        content = _load_json(strings.replace("\n", " ").replace("\t", " "))
    except NotJsonError:
        return None
    return _from_lists(content, bracketed, context)


def _load_json(text: str) -> Any:
    if text.count(",") >= input_limits.DENSE_ENTRIES and not OBJECT.match(text):
        raise past_limit("the lists are", input_limits.DENSE_ENTRIES, "entries")
    # Decimals stay text, to be read exactly.
    loads = partial(json.loads, parse_float=str, parse_constant=str, object_pairs_hook=unique_keys)
    try:
        try:
            return loads(text)
        except (json.JSONDecodeError, ReadError):
            raise
        except ValueError:
            # An integer is too long for Python's own conversion.
            return loads(text, parse_int=lambda x: x if len(x) > 100 else int(x))
    except json.JSONDecodeError as error:
        raise NotJsonError(f"this is not JSON: {error.msg.lower()}", error.pos) from None
    except RecursionError:
        raise past_limit("the lists are nested", input_limits.AXES, "axes") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise ReadError(f"the key {quoted(key)} occurs twice")
        content[key] = value
    return content


def _from_lists(content: list[Any], text: str, context: Context) -> Input:
    try:
        return from_array(content, context)
    except ReadError as error:
        raise error.moved(_offset(text, error.path), error.path) from None


def _offset(text: str, path: tuple[int, ...]) -> int | None:
    """The offset in the text of the item at an index path."""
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


def _sparse(content: dict[str, Any], context: Context) -> Input:
    shape, entries = content.get("shape"), content.get("entries")
    if (
        not isinstance(entries, list)
        or not isinstance(shape, list)
        or set(map(type, shape)) != {int}
    ):
        raise ReadError(
            'a JSON object must be like {"shape": [2, 2], "entries": [[0, 1, "1/3"]]}; '
            "a tensor can also be nested lists"
        )
    input_limits.check_shape(shape)
    if type(base := content.get("index_base", 0)) is not int or base not in (0, 1):
        raise ReadError('"index_base" is 0 or 1')
    if context.options.index_base not in (None, base):
        context.convention(
            f'indices count from {base}: in JSON only the key "index_base" sets that'
        )
    if (modulus := content.get("modulus")) is not None:
        if type(modulus) is not int:
            raise ReadError('"modulus" is a prime number')
        context.declare_modulus(modulus)
    if (names := content.get("scalars")) is not None:
        if not isinstance(names, list) or not all(isinstance(x, str) for x in names):
            raise ReadError('"scalars" is a list of names')
        context.scope.scalars.update(read_scalars(names))
        context.declared.update(context.scope.scalars)
    for key in content:
        if key not in ("shape", "entries", "index_base", "modulus", "scalars"):
            context.convention(f"the key {quoted(key)} is not understood, and is ignored")
    values: dict[int, Any] = {}
    for k, entry in enumerate(entries):
        index = entry[:-1] if isinstance(entry, list) else []
        if len(index) != len(shape) or not all(
            type(i) is int and 0 <= i - base < dim for i, dim in zip(index, shape, strict=True)
        ):
            raise ReadError(
                f"entries[{k}] must be an index within the shape, from {base}, and a value"
            )
        if (at := position_of(shape, [i - base for i in index])) in values:
            raise ReadError(f"entries[{k}] repeats the index {index}")
        values[at] = entry[-1]
    return from_flat(shape, list(values.values()), context, list(values))
