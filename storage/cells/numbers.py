"""Numbers as people write them: 1,234.5 and 1.234,5, currency signs, 12%, 20k, (123)."""

import re
import unicodedata
from enum import Enum
from math import isfinite
from typing import NamedTuple


class NumberFormat(Enum):
    """Named after the decimal separator. The other sign then separates thousands."""

    POINT = "point"
    COMMA = "comma"

    @property
    def example(self) -> str:
        return "1,234.5" if self is NumberFormat.POINT else "1.234,5"


class NumberReading(NamedTuple):
    """A text's value in each format, or None where it is not a number in that format."""

    point: float | None
    comma: float | None

    @property
    def is_ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def proves(self) -> NumberFormat | None:
        """The only format in which the text is a number, if there is just one."""
        if (self.point is None) == (self.comma is None):
            return None
        return NumberFormat.POINT if self.comma is None else NumberFormat.COMMA

    def value(self, preferred: NumberFormat | None) -> float | None:
        if self.is_ambiguous and preferred is None:
            return None
        if self.point is None or (preferred is NumberFormat.COMMA and self.comma is not None):
            return self.comma
        return self.point


NOT_A_NUMBER = NumberReading(None, None)
_LONGEST = 400  # more than any float needs, even written out in full

CURRENCY_CODES = (
    "EUR|USD|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|BRL|MXN|ZAR|KRW|SGD|"
    "HKD|TRY|RUB|AED|SAR|ILS|THB"
)
_CURRENCIES = (
    rf"{CURRENCY_CODES}|euros?|S?Fr\.?|kr\.?|zł|Kč|Ft|lei|Rs\.?|руб\.?|円|元|"
    r"(?:US|CA|AU|NZ|HK|MX|NT|CN|JP|[ACRS])?¤"
)
_PARTS = re.compile(
    rf"(?P<before>[-+( ]*(?:(?:{_CURRENCIES})[-+( ]*)?%? ?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)"
    r"(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"(?: ?(?P<scale>k|(?-i:MM?)|mn|mio\.?|bn)(?![a-zč]))?"
    rf"(?P<after>[-%) ]*(?:(?:{_CURRENCIES})[-) ]*)?)",
    re.IGNORECASE,
)
_POWERS = {"": 0, "k": 3, "b": 9}  # by the suffix's first letter; any other suffix means millions
_DASH = re.compile(rf"(?:(?:{_CURRENCIES}) *)?-(?: *(?:{_CURRENCIES}))?", re.IGNORECASE)
_WHOLE_AMOUNT = re.compile(r"(?<=[0-9][.,])--?(?![0-9])")  # 120,- is a price, not a negative
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‑": "-", "’": "'", "ʼ": "'"}
    | {chr(0xFEE0 + ord(sign)): sign for sign in "0123456789.,%()+-"}
)


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{thousands}' ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    indian = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{grouped}{indian})(?:[{decimal}](?P<decimals>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _digits_pattern(".", ","), _digits_pattern(",", ".")
_PLAIN = re.compile(r"-?([0-9]{1,30})(?:\.([0-9]{1,30}))?")


def read_number(text: str) -> NumberReading:
    if plain := _PLAIN.fullmatch(text):  # the quick way, for nearly every cell of a large file
        whole, decimals = plain.groups()
        value = float(text)
        if decimals is None:
            return NumberReading(value, value)
        could_be_grouped = len(decimals) == 3 and len(whole) <= 3 and whole[0] != "0"
        return NumberReading(value, float(text.replace(".", "")) if could_be_grouped else None)
    if len(text) > _LONGEST:
        return NOT_A_NUMBER
    parts = _PARTS.fullmatch(_WHOLE_AMOUNT.sub("00", _simplify(text)))
    if not parts:
        return NOT_A_NUMBER
    before, after = parts["before"], parts["after"]
    around = before + after
    signs = around.count("-") + around.count("+") + before.count("(")
    if signs > 1 or before.count("(") != after.count(")") or around.count("%") > 1:
        return NOT_A_NUMBER
    sign = "-" if signs and "+" not in around else ""
    exponent = int(parts["exponent"] or 0) - 2 * around.count("%")
    exponent += _POWERS.get((parts["scale"] or "")[:1].lower(), 6)

    def value_in(pattern: re.Pattern[str]) -> float | None:
        digits = pattern.fullmatch(parts["digits"])
        if not digits or (parts["exponent"] and not (digits["whole"] or "0").isdigit()):
            return None
        whole = re.sub("[^0-9]", "", digits["whole"])
        value = float(f"{sign}0{whole}.{digits['decimals'] or 0}e{exponent}")
        return value if isfinite(value) else None

    return NumberReading(value_in(_WITH_POINT), value_in(_WITH_COMMA))


def is_dash(text: str) -> bool:
    """Whether this is how an accounting format shows zero."""
    return len(text) < 40 and bool(_DASH.fullmatch(_simplify(text)))


def _simplify(text: str) -> str:
    """Use one kind of space, minus and currency sign, and remove invisible marks."""
    kinds = ((sign, unicodedata.category(sign)) for sign in text.translate(_LOOKALIKES))
    signs = ("¤" if kind == "Sc" else sign for sign, kind in kinds if kind != "Cf")
    return " ".join("".join(signs).split())


def write_number(value: float, number_format: NumberFormat = NumberFormat.POINT) -> str:
    """The shortest text that reads back as exactly `value`."""
    text = repr(value if isinstance(value, int) else float(value)).removesuffix(".0")
    return text.replace(".", ",") if number_format is NumberFormat.COMMA else text
