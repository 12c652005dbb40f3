"""Lines of a text file, whatever its encoding, packed or not."""

import codecs
import gzip
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO

from sstcore.basics import InputError, Progress
from sstcore.reading.records._report import FileReport

GZIP = b"\x1f\x8b"
_LONGEST_LINE = 1_000_000
# The encoding is judged from this much of the file.
_HEAD_BYTES = 1 << 18
# A text file has at most a few control bytes near its start.
_CONTROL_SEARCH_BYTES = 4096
_MOST_CONTROL_BYTES = 4
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Decode as Windows-1252 the bytes that the file's encoding cannot."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sstcore-windows", _as_windows)


def _encoding(head: bytes, report: FileReport) -> str:
    """Judge the encoding from a file's first bytes, and refuse a binary file."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) / 3:
        even = head[::2].count(0)
        odd = head[1::2].count(0)
        if min(even, odd) < max(even, odd) / 20:
            return "utf-16-be" if even > odd else "utf-16-le"
    control_bytes = re.findall(rb"[\0-\x08]", head.rstrip(b"\0")[:_CONTROL_SEARCH_BYTES])
    if len(control_bytes) > _MOST_CONTROL_BYTES:
        raise InputError("It is a binary file of no known kind. Save it as CSV or NetCDF.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        report.caution("Encoding: not UTF-8, so Windows-1252 (--encoding changes it).")
    return "utf-8"


@contextmanager
def open_lines(
    path: Path, encoding: str | None, report: FileReport, progress: Progress
) -> Iterator[Iterator[str]]:
    """Open a file as lines of text, without their ends."""
    with open_passages(path, encoding, report, progress) as passages:
        yield chain.from_iterable(passage.split("\n") for passage in passages)


@contextmanager
def open_passages(
    path: Path, encoding: str | None, report: FileReport, progress: Progress
) -> Iterator[Iterator[str]]:
    """Open a file as passages of whole lines, each without its last line's end."""
    size = path.stat().st_size
    with open_text(path, encoding, report) as (text, position):
        yield _passages(text, lambda: progress(position(), size))


@contextmanager
def open_text(
    path: Path, encoding: str | None, report: FileReport
) -> Iterator[tuple[IO[str], Callable[[], int]]]:
    """Open a file as text. The function says how many of its bytes have been read."""
    with path.open("rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP) else file
        head = stream.read(_HEAD_BYTES)
        stream.seek(0)
        if not head.strip():
            raise InputError("The file is empty.")
        try:
            text = io.TextIOWrapper(stream, encoding or _encoding(head, report), "sstcore-windows")
        except LookupError:
            raise InputError(f"{encoding!r} is not an encoding. Try cp1252 or utf-16.") from None
        yield text, file.tell


def _passages(text: IO[str], tick: Callable[[], None]) -> Iterator[str]:
    """Yield whole lines a block at a time, and call `tick` after each block."""
    rest = ""
    while block := text.read(_LONGEST_LINE):
        # Files that were pasted together keep their byte-order marks and end-of-file marks.
        for mark in "\ufeff\x1a\0":
            if mark in block:
                block = block.replace(mark, "")
        lines, ended, rest = (rest + block).rpartition("\n")
        if len(rest) > _LONGEST_LINE:
            raise InputError("It has a line of over a million characters, so it is no table.")
        if ended:
            yield lines
        tick()
    yield rest
