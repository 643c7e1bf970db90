"""Converts one cell from typed text to its column's value, and back to text."""

import re
import unicodedata

from domain.data.chain import Cell, Row, fold
from domain.data.tables import SETTINGS, TABLES, YES_NO, Column, Kind
from domain.wording import UNLIMITED
from storage.cells.arithmetic import calculate
from storage.cells.numbers import NumberFormat, is_dash, read_number, write_number

_YES = "yes y true t 1 1.0 1,0 ja wahr oui vrai sí si verdadero sim vero waar ✓ ✔"
_NO = "no n false f 0 0.0 0,0 nein falsch non faux falso não nee onwaar"
_YES_OR_NO = dict.fromkeys(_YES.split(), "yes") | dict.fromkeys(_NO.split(), "no")
_FORCED = dict.fromkeys(("open", "keep", "use"), "yes") | dict.fromkeys(("close", "closed"), "no")
_OTHER_SPELLINGS = {
    **dict.fromkeys(("products", "subassembly", "sub_assembly", "end_product"), "product"),
    **dict.fromkeys(("finished_good", "finished_goods", "finished_product"), "product"),
    **dict.fromkeys(("raw_material", "raw_materials", "material"), "raw"),
    **dict.fromkeys(("no limit", "∞"), UNLIMITED),
    **dict.fromkeys(("mile", "miles"), "mi"),
    **dict.fromkeys(("kilometres", "kilometers"), "km"),
    **dict.fromkeys(("tonne", "tonnes"), "t"),
    **dict.fromkeys(("kgs", "kilograms"), "kg"),
    **dict.fromkeys(("lbs", "pounds"), "lb"),
    "costs": "cost",
}
_INVISIBLE = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u202f", " ") | dict.fromkeys("\0\u200b\ufeff\u2060", "")
)
# Text that a spreadsheet would run or take for an error, with any apostrophes before it.
_RISKY = re.compile(r"'*(?:\s*[-=+@＝＋－＠]|#[A-Z/]+[0-9]?[!?]?$)")
# Fractions are read only as probabilities, because elsewhere 1/2 may be a date.
_FRACTION = re.compile(r"([0-9]{1,9}) ?/ ?([1-9][0-9]{0,8})")
_SWAP_SEPARATORS = str.maketrans(",.", ".,")
_ANGLE = r"([0-9]{1,3}(?:[.,][0-9]+)?) ?"
_DEGREES = re.compile(
    rf"([NSEW]?) ?(-?){_ANGLE}(?:[°º] ?(?:{_ANGLE}['′’] ?(?:{_ANGLE}(?:[\"″”]|'') ?)?)?)?([NSEW]?)",
    re.IGNORECASE,
)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def parse_cell(
    text: str, column: Column, number_format: NumberFormat | None = NumberFormat.POINT
) -> Cell:
    """The value of `text` in `column`. What cannot be read stays text, for the checks to report.

    `number_format` matters only for a number that could be read both ways, such as 1,234.
    """
    text = clean_text(text)
    if not text:
        return None
    if column.words and (word := _OTHER_SPELLINGS.get(fold(text), fold(text))) in column.words:
        return word
    if column.numeric:
        value = _degrees(text, column) if column.unit == "degrees" else None
        if value is None:
            value = read_number(text).value(number_format)
        if value is None:
            value = _special_number(text, column, number_format)
        return text if value is None else as_number(value, column)
    if column.kind is Kind.CHOICE:
        return _choice(text, column)
    return text


def _degrees(text: str, column: Column) -> float | None:
    """Read a coordinate such as 48°51'N. It is below 1000, so a comma is a decimal sign."""
    if not (parts := _DEGREES.fullmatch(text.replace("−", "-"))):
        return None
    before, minus, *sizes, after = parts.groups("")
    side = (before + after).upper()
    if side and (minus or side not in tuple("NS" if column.name == "latitude" else "EW")):
        return None
    whole, minutes, seconds = (float(size.replace(",", ".") or 0) for size in sizes)
    return (whole + minutes / 60 + seconds / 3600) * (-1 if minus or side in ("S", "W") else 1)


def _special_number(text: str, column: Column, number_format: NumberFormat | None) -> float | None:
    """Read a number that is written as a dash, a fraction, “5m” or a sum."""
    if column.default == 0 and is_dash(text):
        return 0.0
    if column.name == "probability" and (parts := _FRACTION.fullmatch(text)):
        return int(parts[1]) / int(parts[2])
    if text.endswith("m") and column.is_money:  # in other columns, m may be metres
        return read_number(text[:-1] + "M").value(number_format)
    return calculate(text, number_format)


def column_at(table: str, row: Row, position: int) -> Column:
    """The declaration of a cell. In the settings, the key decides the value's type."""
    column = TABLES[table].columns[position]
    if TABLES[table].holds_settings and not column.key:
        return SETTINGS.get(fold(row[0]), column)
    return column


def as_number(value: float, column: Column) -> float | int:
    is_count = column.kind is Kind.INTEGER and value % 1 == 0 and abs(value) < 2**53
    return int(value) if is_count else value + 0.0  # adding 0.0 turns -0.0 into 0.0


def clean_text(text: str) -> str:
    """Remove invisible characters, so that names which look the same are the same."""
    if "\0" in text or not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.strip()


def cell_text(cell: Cell, number_format: NumberFormat = NumberFormat.POINT) -> str:
    """A cell as it is edited: nothing rounded, no thousands separators."""
    if cell is None:
        return ""
    return cell if isinstance(cell, str) else write_number(cell, number_format)


def escaped_text(cell: Cell, number_format: NumberFormat = NumberFormat.POINT) -> str:
    """A cell for CSV or the clipboard: an apostrophe keeps a spreadsheet from running it."""
    if isinstance(cell, str) and _RISKY.match(cell):
        return "'" + cell
    return cell_text(cell, number_format)


def unescape(text: str) -> str:
    """Undo `escaped_text`, and the ="007" with which other programs keep text as text."""
    if text.startswith("'") and _RISKY.match(text):
        return text[1:]
    formula = _TEXT_FORMULA.fullmatch(text)
    return formula[1] if formula else text


def _choice(text: str, column: Column) -> str:
    if column.choices == YES_NO:
        forced = _FORCED if column.name == "force" else {}
        return _YES_OR_NO.get(text.casefold()) or forced.get(text.casefold(), text)
    word = re.sub(r"[\s_-]+", "_", re.split(r"[(\[]", text.casefold())[0].strip())
    word = _OTHER_SPELLINGS.get(word, word)
    normalized = {choice.replace("_", ""): choice for choice in column.choices}
    return normalized.get(word.replace("_", ""), text)


def shown_text(cell: Cell, number_format: NumberFormat) -> str:
    if cell is None or isinstance(cell, str):
        return (cell or "").replace("\n", " ")
    text = f"{cell:,.12g}"
    return text.translate(_SWAP_SEPARATORS) if number_format is NumberFormat.COMMA else text
