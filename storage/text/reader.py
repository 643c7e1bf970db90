"""Reads text files as sheets, choosing the separator under which the header makes sense."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from domain.data import limits
from domain.data.problems import InputError, Problem, warning
from storage.cells.name_matching import ALL_COLUMNS, without_unit
from storage.cells.parsing import unescape
from storage.cells.raw_sheet import BrokenCell, Raw, RawSheet
from storage.disk.reading import OLD_OFFICE_MARK, ZIP_MARK
from storage.text.code_pages import foreign_word, guess_code_page
from storage.text.encodings import decode, unicode_encoding

Content = Callable[[], bytes]  # reads a file, so that an unwanted one is never read

SEPARATORS = (",", ";", "\t", "|")
_NO_SEPARATOR = "\0"  # this never occurs in decoded text
SEPARATOR_LINE = re.compile(r'\A"?sep=([^"\r\n])"?[,;\t ]*(?=[\r\n]|\Z)', re.IGNORECASE)
_FENCE = re.compile(r"\A\s*```\w*(?=[\r\n])")
_ERRORS = re.compile(r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG)!|NAME\?)")
_SPECIAL = re.compile(r"""['#]|=\"""")
_LINES_SNIFFED = 60


def read_text_files(files: Mapping[Path, Content], encoding: str | None = None) -> list[RawSheet]:
    contents: dict[Path, bytes] = {}
    sheets: dict[Path, RawSheet] = {}
    for path, source in files.items():
        try:
            contents[path] = source()
        except InputError as error:
            sheets[path] = RawSheet(path.name, (), "", error.problems)
    encodings = {path: unicode_encoding(content) for path, content in contents.items()}
    legacy = [contents[path] for path, found in encodings.items() if found is None]
    code_page = encoding or (guess_code_page(legacy) if legacy else "")
    for path, content in contents.items():
        is_guess = not (encodings[path] or encoding)
        sheets[path] = _sheet(path.name, content, encodings[path] or code_page, is_guess)
    return _with_shared_separator([sheets[path] for path in files])


def _with_shared_separator(sheets: list[RawSheet]) -> list[RawSheet]:
    """A file of one column shows no separator, so assume the one that the other files use."""
    separators = {sheet.separator for sheet in sheets if sheet.separator}
    if len(separators) != 1:
        return sheets
    [shared] = separators
    return [
        sheet
        if sheet.separator or any(shared in str(cell) for row in sheet.rows for cell in row)
        else replace(sheet, separator=shared)
        for sheet in sheets
    ]


def _sheet(name: str, content: bytes, encoding: str, is_guess: bool) -> RawSheet:
    try:
        if content.startswith((ZIP_MARK, OLD_OFFICE_MARK)):
            raise InputError("It is a workbook with another suffix. Save it as CSV.")
        text = decode(content, encoding)
        separator, rows = _split(text)
    except InputError as error:
        return RawSheet(name, (), "", (Problem(None, f"The file {name} cannot be read. {error}"),))
    note = code_page_note(name, encoding, text) if is_guess else None
    return RawSheet(name, rows, separator, (note,) if note else ())


def code_page_note(name: str, encoding: str, text: str) -> Problem | None:
    """Shows a word by which the user can tell if a guessed code page is right."""
    if not (word := foreign_word(text)):
        return None
    return warning(
        None,
        f"The file {name} is not Unicode, and was read as {encoding}, which gives “{word}”.",
        "If that looks wrong, save it as CSV UTF-8, or choose its code page (`encoding`).",
    )


def _split(text: str) -> tuple[str, Sequence[Sequence[Raw]]]:
    if _FENCE.match(text):
        text = _FENCE.sub("", text).rstrip().removesuffix("```")
    if declared := SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _sniff(text[:100_000])
    lines = max(text.count("\n"), text.count("\r"))
    if lines > limits.ROWS + _LINES_SNIFFED:
        lines = sum(1 for _ in re.finditer(r"[^\r\n,;\t][^\r\n]*", text))
    if lines > limits.ROWS + _LINES_SNIFFED or text.count(separator) > limits.CELLS:
        raise InputError(
            f"It is too large: the limits are {limits.ROWS:,} rows and {limits.CELLS:,} cells."
        )
    rows: Sequence[Sequence[Raw]] = _records(text, separator)
    if _SPECIAL.search(text):
        rows = [[_unescaped(str(cell)) for cell in row] for row in rows]
    return separator.strip(_NO_SEPARATOR), rows


def _unescaped(cell: str) -> Raw:
    if not cell.startswith(("#", "'", "=")):
        return cell
    return BrokenCell.error(cell) if _ERRORS.fullmatch(cell) else unescape(cell)


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _records(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        return list(_reader(text, separator, strict=True))
    except csv.Error:
        pass
    try:
        # Text after a closing quote is harmless, unless the quote has swallowed other rows.
        for row in _reader(text + "\n", separator):
            if any("\n" in cell or "\r" in cell for cell in row):
                break
            rows.append(row)
        else:
            return rows
    except csv.Error:
        pass
    raise InputError(
        f"In row {len(rows) + 1} a quotation mark is never closed, or a cell is far too long. "
        'Close it, or write it twice ("") inside a quoted cell.'
    )


def _sniff(start: str) -> str:
    def fit(separator: str) -> tuple[int, int, int]:
        """A score: the most column names in one row, that row's width, and the usual width."""
        rows = list(islice(filter(any, _reader(start, separator)), _LINES_SNIFFED))
        scores = [
            (len({without_unit(cell) for cell in row} & ALL_COLUMNS), len(row)) for row in rows
        ]
        known, width = max(scores, key=lambda score: score[0], default=(0, 0))
        usual = sorted(map(len, rows))[len(rows) // 2] if rows else 0
        return known, width if known else min(usual, max(map(len, rows[:5]), default=0)), usual

    fits = {separator: fit(separator) for separator in SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    known, width, _ = fits[best]
    return _NO_SEPARATOR if known and width == 1 else best
