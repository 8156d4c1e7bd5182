"""Checking the layout of a variable in a .mat file, which SciPy's compiled reader trusts."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from math import prod

from .. import input_limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = frozenset([1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18])
_STRUCT, _OBJECT, _CHARACTERS, _SPARSE, _LAST_NUMERIC = 2, 3, 4, 5, 15
_COMPLEX_FLAG = 0x800


def check_variable(data: bytes, place: int) -> None:
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    kind, body = list(_elements(memoryview(data)[_HEADER_BYTES:], order))[place]
    if kind == _COMPRESSED:
        stream = zlib.decompressobj()
        _, size = struct.unpack(order + "II", stream.decompress(body, 8))
        input_limits.check_bytes(size)
        body = memoryview(stream.decompress(stream.unconsumed_tail, size + 1))
    _check_array(body, order)


def _check_array(body: memoryview, order: str) -> None:
    (_, flags), (_, sizes), _, *parts = _elements(body, order)
    word, _ = struct.unpack(order + "II", flags)
    kind, shape = word & 0xFF, struct.unpack(f"{order}{len(sizes) // 4}i", sizes)
    if kind != _SPARSE and 0 not in shape:
        input_limits.check_dense(shape)
    count = prod(shape)
    if kind in (_STRUCT, _OBJECT):
        # An object has the name of its class first. All field names are padded to one length.
        (_, length), (_, names), *parts = parts[kind == _OBJECT :]
        count *= len(names) // struct.unpack(order + "i", length)[0]
    if kind <= _OBJECT and len(parts) == count and all(x == _MATRIX for x, _ in parts):
        for member in filter(None, (member for _, member in parts)):
            _check_array(member, order)
        return
    expected = (3 if kind == _SPARSE else 1) + bool(word & _COMPLEX_FLAG)
    numeric = _CHARACTERS <= kind <= _LAST_NUMERIC and all(x in _NUMBER_TYPES for x, _ in parts)
    if not numeric or len(parts) != expected:
        raise ValueError("a variable is not made of numeric arrays")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each data element."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:
            # A small element keeps its size and its content inside the tag.
            yield kind & 0xFFFF, data[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
