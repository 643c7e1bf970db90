"""Numbers, times and lists as a planner reads them, the same on screen and on paper."""

import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from math import inf

NO_VALUE = "–"
UNLIMITED = "unlimited"
_NOISE = 1e-7  # below this, a solver's number is rounding error
_COMMA = re.compile(r"(?<!\d),|,(?!\d)")  # but not one within a number
_ENCLOSED = re.compile(r"\([^()]*\)|“[^“”]*”")


def number(value: float | None) -> str:
    """Format a number with thousands separators. Only small numbers get decimals."""
    if value is None:
        return NO_VALUE
    if value == inf:
        return UNLIMITED
    size = abs(value)
    if size < _NOISE:
        return "0"
    if size < 0.1:
        return f"{value:.7f}".rstrip("0") if size < 1e-4 else f"{value:.2g}"
    if size >= 100 or abs(value - round(value)) < 0.005:
        return f"{value:,.0f}"
    return f"{value:,.2f}"


def amount(value: float) -> str:
    """An amount that is precise enough for the user to type it back in."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def exact(value: float) -> str:
    """A figure that the user typed, with all its digits and none of the binary noise."""
    return f"{Decimal(f'{value + 0.0:.12g}'):,f}"


def exact_money(value: float, currency: str = "") -> str:
    return _in_currency(value, exact(abs(value)), currency, False)


def money(value: float | None, currency: str = "", signed: bool = False) -> str:
    """`1,234 EUR`, or `€1,234` where the currency is a symbol. `signed` adds a plus to a gain."""
    if value is None:
        return NO_VALUE
    return _in_currency(value, number(abs(value)), currency, signed)


def compact(value: float, digits: int = 3) -> str:
    """`1.25M`, `340k`, `12.5`: short enough for a headline or the end of a bar."""
    near = float(f"{value:.{digits}g}") if abs(value) > 1e-9 else 0.0
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e4, "k")):
        if abs(near) >= size:
            return f"{near / (1e3 if suffix == 'k' else size):,.10g}{suffix}"
    return f"{value:,.0f}" if abs(near) >= 10**digits else f"{near:,.10g}"


def rounded(value: float | None, currency: str = "", digits: int = 3, signed: bool = False) -> str:
    """Money rounded for a summary: `48.7M EUR`."""
    if value is None:
        return NO_VALUE
    size = compact(abs(value), digits) if abs(value) >= _NOISE else "0"
    return _in_currency(value, size, currency, signed)


def _in_currency(value: float, digits: str, currency: str, signed: bool) -> str:
    sign = "" if digits == "0" else "-" if value < 0 else "+" if signed else ""
    if len(currency) == 1 and not currency.isalpha():
        return f"{sign}{currency}{digits}"
    return f"{sign}{digits} {currency}".rstrip()


def percent(share: float | None, decimals: int | None = None) -> str:
    """Format a share of 1. Without `decimals`, a share near 0% or 100% is not rounded to it."""
    if share is None:
        return NO_VALUE
    value = 100 * share
    if decimals is not None:
        return f"{round(value, decimals) + 0.0:,.{decimals}f}%"
    if abs(share) < 1e-9:
        return "0%"
    if abs(value) < 0.01:
        return "<0.01%"
    if abs(value) < 1:
        return f"{value:.2f}".rstrip("0").rstrip(".") + "%"
    if 99.5 <= value < 100 - 1e-4:
        return f"{min(value, 99.9):.1f}%"
    return f"{value:.1f}".removesuffix(".0") + "%" if abs(value) < 10 else f"{value:,.0f}%"


def gap_text(gap: float | None) -> str:
    """A gap above 100% only means that the design is worth almost nothing, so it is capped."""
    return ">100%" if gap is not None and gap > 1 else percent(gap)


def duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def local_time(timestamp: str) -> str:
    """A run's `created`, in this computer's time zone."""
    try:
        moment = datetime.fromisoformat(timestamp).astimezone()
    except ValueError:
        return timestamp
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(names: Iterable[str], most: int | None = None, joined_by: str = "and") -> str:
    """`A, B and C`; beyond `most` names, `A, B and 5 more`; or else `Lyon, FR; and Porto`."""
    parts = list(names)
    if most is not None and len(parts) > most + 1:
        parts[most:] = [f"{len(parts) - most:,} more"]
    if len(parts) < 2:
        return "".join(parts)
    between = separator(parts)
    return f"{between.join(parts[:-1])}{' ' if between == ', ' else between}{joined_by} {parts[-1]}"


def separator(names: Iterable[str]) -> str:
    """A comma or, if a name holds one, a semicolon. One in brackets or quotes is no matter."""
    return "; " if any(_COMMA.search(_ENCLOSED.sub("", name)) for name in names) else ", "


def joined(names: Iterable[str]) -> str:
    """A list with no “and”."""
    parts = list(names)
    return separator(parts).join(parts)


def clauses(phrases: Iterable[str]) -> str:
    """`open A; close B`. If a list among them has semicolons, they become sentences."""
    first, *rest = [*filter(None, phrases)] or [""]
    if any(";" in each for each in (first, *rest)):
        return ". ".join([first, *map(upper_first, rest)])
    return "; ".join([first, *rest])


def lower_first(text: str) -> str:
    """For one of our own phrases that continues a sentence."""
    return text[:1].lower() + text[1:]


def mid_sentence(text: str) -> str:
    """For text that may begin with a user's name for something: only our own lose the capital."""
    return lower_first(text) if text.startswith(("The ", "Today's ")) else text


def upper_first(text: str) -> str:
    """Unlike `capitalize`, this keeps the capitals of names in the text."""
    return text[:1].upper() + text[1:]


def tail_name(cvar_level: float) -> str:
    """CVaR in the planner's words."""
    return f"Average of the worst {percent(1 - cvar_level)}"
