"""Reading the bytes of a file, gzipped or not, and decoding them as text."""

from __future__ import annotations

import codecs
import gzip
import io
import json
import os
import re
import zlib
from typing import BinaryIO

from .. import input_limits
from ..common.context import Context
from ..read_errors import ReadError

_CHUNK = 2**20
_BEST_DEFLATE_RATIO = 1032
_UNSUPPORTED = {
    b"BZh": "compressed with bzip2: use gzip, or unpack it",
    b"\xfd7zXZ": "compressed with xz: use gzip, or unpack it",
    b"\x89HDF": "HDF5: save the array as .npy or .mat (-v7)",
    b"\xd0\xcf\x11\xe0": "a spreadsheet: save it as CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded: use numpy.save",
    b"\x80\x05\x95": "a pickle, which is never loaded: use numpy.save",
}


def read_bytes(source: str | os.PathLike[str] | BinaryIO) -> bytes:
    """The bytes of a file or a stream, unpacked if they are gzip."""
    try:
        if isinstance(source, str | os.PathLike):
            input_limits.check_bytes(os.stat(source).st_size)
            with open(source, "rb") as file:
                data = _read_limited(file)
        else:
            data = _read_limited(source)
    except ReadError:
        raise
    except (OSError, ValueError) as error:
        raise ReadError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def _read_limited(stream: BinaryIO) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        data.write(chunk)
        input_limits.check_bytes(data.tell())
    return data.getvalue()


def _gunzip(data: bytes) -> bytes:
    try:
        if len(data) * _BEST_DEFLATE_RATIO > input_limits.FILE_BYTES:
            # Measure first and keep nothing. The trailer states the size, but may understate it.
            with gzip.open(io.BytesIO(data)) as stream:
                stated = int.from_bytes(data[-4:], "little")
                while stream.read(_CHUNK):
                    input_limits.check_bytes(stream.tell())
                    if stream.tell() > 64 * max(len(data), _CHUNK):
                        input_limits.check_bytes(stated)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise ReadError(f"the gzip data is damaged: {error}") from None


def decode(data: bytes, context: Context) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, falling back to Windows-1252."""
    for start, kind in _UNSUPPORTED.items():
        if data.startswith(start):
            raise ReadError(f"the file is {kind}")
    encoding = json.detect_encoding(data)
    if encoding not in ("utf-16", "utf-32") and b"\0" in data[:200] and data.count(0) > 1:
        # Without a mark, json relies on a first character in ASCII, which √ and − are not.
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise ReadError("the file is neither text nor of a known binary format") from None
        context.note("the file is not UTF-8, and is read as Windows-1252")
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def decoded_lines(data: bytes) -> list[str]:
    """As `decode`, but a line that is not UTF-8 does not change how the others are read."""
    text = decode(data, context := Context())
    if context.notes:
        text = "\n".join(decode(line, context) for line in data.splitlines())
    return re.split(r"\r*\n|\r", text.lstrip("\ufeff"))


def normalize_newlines(text: str) -> str:
    """The text with Unix line ends, and without byte order and end-of-file marks."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    for ending in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028"):
        if ending[0] in text:
            text = text.replace(ending, "\n")
    return text
