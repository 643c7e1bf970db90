"""How long periods are by their names: “Q1 2027”, “March”, “Spring”, or years far apart."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

YEARS_IN = {
    "year": 1.0,
    "half": 1 / 2,
    "quarter": 1 / 4,
    "month": 1 / 12,
    "week": 1 / 52,
    "day": 1 / 365,
}
_WORDS = {
    "half": "h|hy|hj|half|half year|semester",
    "quarter": "q|qtr|quarter|quartal|trimestre|kw?artaa?l",
    "month": "m|mo|mth|month|monat|mois|mes",
    "week": "w|wk|cw|kw|week|woche|semaine|semana",
    "day": "d|day",
}
_MONTHS = (
    "jan(uary?|vier|v)?|ene(ro)?|gen(naio)?",
    "feb(ruary?|rero|braio)?|f[eé]v(rier|r)?",
    "mar(ch|s|zo)?|märz?|mrz",
    "apr(ile?)?|a[vb]r(il)?",
    "ma[yi]o?|mag(gio)?",
    "jun(e|io?)?|juin|giu(gno)?",
    "jul(y|io?)?|juil(let)?|lug(lio)?",
    "aug(ust)?|ao[uû]t|ago(sto)?",
    "sep(t|tember|tembre|tiembre)?|set(tembre)?",
    "o[ck]t(ober|obre|ubre)?|ott(obre)?",
    "nov(ember|embre|iembre)?",
    "d[eé][cz](ember|embre)?|dic(iembre|embre)?",
)
_SEASONS = (
    "spring|frühling|frühjahr|printemps|primavera|lente",
    "summer|sommer|été|verano|estate|verão|zomer",
    "autumn|fall|herbst|automne|otoño|autunno|outono|herfst",
    "winter|hiver|invierno|inverno",
)
_FASHION_SEASONS = {"ss": {0, 1}, "aw": {2, 3}, "fw": {2, 3}}
_YEAR_WORD = r"(?:fy|cy|y|yrs?|years?|jahre?|année|año)"
_YEARS = re.compile(
    rf"(?P<word>{_YEAR_WORD})? ?(?P<first>\d{{1,4}})"
    rf"(?: ?(?:-|/|to|bis) ?{_YEAR_WORD}? ?(?P<last>\d{{1,4}}))? ?[a-z]?"
)
_LONGER = 1.25  # a gap to the next name counts only if it is clearly longer than the name says


class NamedLength(NamedTuple):
    years: float
    is_stated: bool  # by the name itself, and not only by the names around it


class _Span(NamedTuple):
    years: float | None  # None for a date
    start: float | None = None
    last: int | None = None  # the last year of a range


def named_lengths(names: Sequence[str]) -> list[NamedLength | None]:
    """None where a name says nothing. A last period is as long as the one before it."""
    texts = [" ".join(re.sub("[–—_]", "-", name[:100].casefold()).split()) for name in names]
    spans = [_years(text) for text in texts]
    if not all(span and span.last for span in spans):  # among those, 2010-11 is not November
        spans = [_part_of_a_year(text) or span for text, span in zip(texts, spans, strict=True)]
    pairs = [(a, b) for a, b in pairwise(spans) if a and b and a.last]
    share_a_year = any(a.last == b.start for a, b in pairs)
    lengths: list[NamedLength | None] = []
    for at, (span, following) in enumerate(zip(spans, [*spans[1:], None], strict=True)):
        before = lengths[-1] if lengths else None
        if span and span.last and span.start is not None:
            is_fiscal = span.last - span.start == 1 and not pairs
            years = span.last - span.start + (0 if share_a_year or is_fiscal else 1)
            lengths.append(NamedLength(years, True))
        elif span and at == len(spans) - 1 and before and not before.is_stated:
            lengths.append(before)
        else:
            lengths.append(span and _with_gap(span, following))
    return [length or season for length, season in zip(lengths, _seasons(texts), strict=True)]


def _seasons(texts: Sequence[str]) -> list[NamedLength | None]:
    """A season is a quarter, but summer and winter alone share the year. One alone says nothing."""
    named = [_seasons_in(text) for text in texts]
    seasons = set().union(*named)
    years = 1 / 2 if seasons in ({0, 2}, {1, 3}) else 1 / 4
    return [
        NamedLength(years * len(each), False) if each and each != seasons else None
        for each in named
    ]


def _seasons_in(text: str) -> set[int]:
    words = re.findall(r"[^\W\d]+", text)
    found = {at for word in words for at, name in enumerate(_SEASONS) if re.fullmatch(name, word)}
    return found or _FASHION_SEASONS.get("".join(words), set())


def _with_gap(span: _Span, following: _Span | None) -> NamedLength | None:
    if following and following.start is not None and span.start is not None:
        gap = following.start - span.start
        if _LONGER * (span.years or 0) < gap <= 100:
            usual = (
                each for each in (*YEARS_IN.values(), round(gap)) if abs(gap - each) < gap / 10
            )
            return NamedLength(next(usual, gap), False)
    return NamedLength(span.years, True) if span.years else None


def _years(text: str) -> _Span | None:
    found = _YEARS.fullmatch(re.sub(r" ?\(.*\)$", "", text))
    if not found or not (found["word"] or 1900 <= int(found["first"]) <= 2200):
        return None
    first, last = found["first"], found["last"] or ""
    end = int(first[: max(len(first) - len(last), 0)] + last)  # 2025-29 ends in 2029
    if not last:
        return _Span(1.0, int(first))
    return _Span(None, int(first), end) if 0 < end - int(first) < 100 else None


def _part_of_a_year(text: str) -> _Span | None:
    if day := re.match(r"\d{4}-\d\d-\d\d", text):
        try:
            return _Span(None, date.fromisoformat(day[0]).toordinal() / 365.25)
        except ValueError:
            return None
    if found := re.fullmatch(r"(\d{4})[-/. ]?(0[1-9]|1[0-2])|(0?[1-9]|1[0-2])[-/. ](\d{4})", text):
        return _Span(1 / 12, int(found[1] or found[4]) + (int(found[2] or found[3]) - 1) / 12)
    words = re.findall(r"[^\W\d]+|\d+", text)
    year = next((int(word) for word in words if re.fullmatch(r"\d{4}", word)), 0)
    months = [at for word in words for at, name in enumerate(_MONTHS) if re.fullmatch(name, word)]
    if len(months) == 2:  # Jan-Mar
        return _Span(((months[1] - months[0]) % 12 + 1) / 12)
    if months:
        return _Span(1 / 12, year + months[0] / 12 if year or len(words) == 1 else None)
    for unit, names in _WORDS.items():
        if run := re.fullmatch(rf"(?:{names})s? ?(\d\d?) ?- ?(?:{names})? ?(\d\d?)", text):
            is_range = unit not in ("half", "quarter") and int(run[2]) > int(run[1])
            return _Span(YEARS_IN[unit] * (int(run[2]) - int(run[1]) + 1 if is_range else 1))
        if re.search(
            rf"(?<![^\W\d])(?:{names})[-. ]?\d|\d(?:st|nd|rd|th)?\.? ?(?:{names})\b", text
        ):
            return _Span(YEARS_IN[unit])
    return None
