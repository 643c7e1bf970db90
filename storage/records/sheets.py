"""Opens a file of records as sheets whose rows are read in chunks, and never all held at once."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from domain.data import limits
from domain.data.problems import InputError, Problem
from storage.cells.raw_sheet import Raw
from storage.disk import reading
from storage.text.code_pages import guess_code_page
from storage.text.encodings import known_encoding, unicode_encoding
from storage.text.reader import SEPARATOR_LINE, SEPARATORS, code_page_note

Rows = Sequence[Sequence[Raw]]
TOP_ROWS = 300
_CHUNK, _BLOCK, _SAMPLE = 20_000, 1 << 22, 1 << 18


@dataclass(frozen=True)
class Sheet:
    name: str  # the file's, and the sheet's too if the file has several
    top: Rows  # its first rows
    height: int  # about how many rows it has
    chunks: Callable[[], Iterator[Rows]]  # all its rows, from the first
    problems: tuple[Problem, ...] = ()
    is_text: bool = False
    is_whole_file: bool = True


def open_sheets(path: Path, encoding: str = "") -> list[Sheet]:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the file itself.")
    with reading.open_to_read(path, limits.RECORD_BYTES) as file:
        start = file.read(len(reading.SQLITE_MARK))
    if start == reading.SQLITE_MARK:
        raise InputError(f"{path} is a project or a database. Give a CSV file or a workbook.")
    if start.startswith((reading.ZIP_MARK, reading.OLD_OFFICE_MARK)):
        return _workbook(path)
    return [_text(path, encoding)]


def too_many_lines(name: str) -> InputError:
    return InputError(
        f"{name} has more than {limits.RECORD_LINES:,} lines, which is the limit. Export a "
        "shorter time, or one line for each shipment and product family."
    )


def _workbook(path: Path) -> list[Sheet]:
    from storage.workbook.long_sheets import long_sheets
    from storage.workbook.reader import read_workbook

    content = reading.read_bytes(path, limits.FILE_BYTES)
    problems: list[Problem] = []
    found = long_sheets(path.name, content)
    if found is None:
        read = read_workbook(path.name, content)
        problems = [problem for sheet in read for problem in sheet.problems]
        found = [(each.name, len(each.rows), partial(iter, each.rows)) for each in read]
    if not (filled := [each for each in found if each[1]]):
        raise InputError(problems or f"{path.name} is empty.")
    return [
        Sheet(
            f"{path.name}, sheet “{name}”" if len(filled) > 1 else path.name,
            list(islice(rows(), TOP_ROWS)),
            height,
            partial(_in_chunks, rows),
            tuple(problems),
            is_whole_file=len(filled) == 1,
        )
        for name, height, rows in filled
    ]


def _in_chunks(rows: Callable[[], Iterator[Sequence[Raw]]]) -> Iterator[Rows]:
    rest = rows()
    while chunk := list(islice(rest, _CHUNK)):
        yield chunk


def _text(path: Path, chosen: str) -> Sheet:
    height, start, foreign = _scanned(path)
    is_wide = b"\0" in start or start.startswith(b"\xef\xbb\xbf")
    found = unicode_encoding(start if is_wide else foreign)
    encoding = found or (known_encoding(chosen) if chosen else guess_code_page([foreign]))
    encoding = "utf-8-sig" if encoding == "utf-8" else encoding
    text = start.decode(encoding, "ignore").lstrip("\ufeff")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path.name} is not text, or is damaged. Save it again as CSV UTF-8.")
    declared = SEPARATOR_LINE.match(text)
    separator = declared[1] if declared else max(SEPARATORS, key=partial(_regularity, text))
    note = (
        None
        if found or chosen
        else code_page_note(path.name, encoding, foreign.decode(encoding, "ignore"))
    )
    chunks = partial(_text_chunks, path, encoding, separator)
    top = next(chunks(TOP_ROWS), [])
    if not any(map(any, top)):
        raise InputError(f"{path.name} is empty.")
    return Sheet(path.name, top, height, chunks, (note,) if note else (), is_text=True)


def _scanned(path: Path) -> tuple[int, bytes, bytes]:
    """The file's count of lines, its start, and a sample of its text beyond ASCII."""
    feeds = returns = 0
    start = foreign = b""
    with reading.open_to_read(path, limits.RECORD_BYTES) as file:
        while block := file.read(_BLOCK):
            block += file.readline(_SAMPLE)  # so that no letter is cut in two
            start = start or block[:_SAMPLE]
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
            if (feeds or returns) > limits.RECORD_LINES + TOP_ROWS:
                raise too_many_lines(path.name)
            if len(foreign) < _SAMPLE and not block.isascii():
                lines = (line for line in block.splitlines() if not line.isascii())
                foreign += b"\n".join(islice(lines, 3000)) + b"\n"
    return max(feeds or returns, 1), start, foreign


def _reader(lines: Any, separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows share one width of several cells, and that width."""
    try:
        rows = _reader(io.StringIO(text[:60_000], newline=""), separator)
        widths = [len(row) for row in islice(rows, 100) if len(row) > 1]
    except csv.Error:
        return 0, 0
    usual = max(set(widths), key=widths.count, default=0)
    return len(widths), usual


@contextmanager
def _refusing(name: str, encoding: str, reader: Any) -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        raise InputError(
            f"{name} is not valid {encoding.removesuffix('-sig').upper()} text, somewhere after "
            f"line {reader.line_num:,}. Save it again as CSV UTF-8."
        ) from None
    except csv.Error:
        raise _open_quote(name, f"Before line {reader.line_num:,}") from None


def _open_quote(name: str, where: str) -> InputError:
    return InputError(
        f"{where} of {name}, a quotation mark is never closed, or a cell is far too long. "
        'Close it, or write it twice ("") inside a quoted cell.'
    )


def _text_chunks(path: Path, encoding: str, separator: str, size: int = _CHUNK) -> Iterator[Rows]:
    with reading.open_to_read(path, limits.RECORD_BYTES) as file:
        reader, done = _reader(io.TextIOWrapper(file, encoding, newline=""), separator), 0
        while True:
            before = reader.line_num
            with _refusing(path.name, encoding, reader):
                rows = list(islice(reader, size))
            if not rows:
                return
            if reader.line_num - before > len(rows):
                # A cell may have several lines, but one that holds whole rows has swallowed them.
                least = max(max(map(len, rows)) - 1, 2)
                for number, row in enumerate(rows, done + 1):
                    if any(c.count(separator) >= least and re.search("[\r\n]", c) for c in row):
                        raise _open_quote(path.name, f"In row {number:,}")
            done += len(rows)
            yield rows
