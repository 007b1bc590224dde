"""Reading text as people save it, and writing files without ever leaving half of one."""

from __future__ import annotations

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cltl_ros.errors import InputError, Problem

StrPath = str | os.PathLike[str]

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: StrPath, limit: int) -> bytes:
    """Return a file's content, or raise `InputError` if it is unreadable or over `limit` bytes."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(Problem(f"cannot read it: {_reason(error)}", str(path))) from None
    if len(data) > limit:
        raise InputError(Problem(f"larger than the limit of {limit:,} bytes", str(path)))
    return data


def read_text(path: StrPath, limit: int) -> str:
    """Return a file's text with Unix line ends: UTF-8, -16 or -32, or else Windows-1252."""
    data = read_bytes(path, limit)
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(Problem("not a text file; save it as UTF-8", str(path)))


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if 0 in data[:2]:
        return ("utf-16-be" if data[0] == 0 else "utf-16-le",)
    return ("utf-8", "cp1252")


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block ends without an error."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():  # such as /dev/stdout
            yield Path(path)
            return
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(Problem(f"cannot write it: {_reason(error)}", str(path))) from None
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def write_atomically(path: StrPath, content: str | bytes) -> None:
    """Write a whole file, text as UTF-8; on any failure the old file stays as it was."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
