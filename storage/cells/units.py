"""Parses units as people write them: k€, $MM, '000 t, EUR per 100 kg, units/month, %."""

import re
from typing import NamedTuple

from storage.cells.numbers import CURRENCY_CODES

_CODES = frozenset(CURRENCY_CODES.split("|"))
_DOLLARS = frozenset({"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "BRL"})
_SIGNS = {"£": "GBP", "zł": "PLN", "kč": "CZK", "₩": "KRW"}
_SIGNS |= {"₺": "TRY", "₽": "RUB", "₪": "ILS", "฿": "THB"}
# The currencies that each sign or word may mean.
_CURRENCIES = {
    **{code.lower(): frozenset([code]) for code in _CODES},
    **dict.fromkeys(("$", "dollar", "dollars"), _DOLLARS),
    **dict.fromkeys(("€", "euro", "euros"), frozenset(["EUR"])),
    **dict.fromkeys(("¥", "円", "元", "yen", "yuan", "rmb", "cny"), frozenset(["CNY", "JPY"])),
    **dict.fromkeys(("₹", "rs"), frozenset(["INR"])),
    "kr": frozenset(["SEK", "NOK", "DKK"]),
    **{sign: frozenset([code]) for sign, code in _SIGNS.items()},
}


def _by_word(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in (meaning, *text.split())}


_SCALES = {
    word: scale
    for scale, words in {
        1e2: "hundred hundreds",
        1e3: "k thousand thousands tsd tausend tys tis milliers migliaia ths thd 千",
        1e4: "万",
        1e5: "lakh lakhs",
        1e6: "mm mn mln mio mill million millions millionen millones milioni 百万",
        1e7: "crore crores",
        1e9: "bn billion billions mrd mld",
        0.01: "cent cents ct cts eurocent eurocents centime centimes centavo centavos céntimos "
        "centesimi pence penny paise øre öre grosze rappen ¢",
    }.items()
    for word in words.split()
}
_MEASURES = _by_word(
    kg="kgs kilogram kilograms",
    t="ton tons tonne tonnes",
    lb="lbs",
    g="gram grams",
    l="litre litres liter liters",
    hl="",
    m2="m² sqm",
    m3="m³ cbm",
    pallets="pallet",
    cases="case box boxes carton cartons",
    trucks="truck truckload truckloads",
    containers="container teu",
    dozens="dozen",
    pieces="piece pcs pc stk",
)
_DISTANCES = _by_word(km="kms kilometre kilometres kilometer kilometers", mi="mile miles")
# Lengths that no study is in, so distances in them are converted.
_LENGTHS = _by_word(
    m="metre metres meter meters metri metros mètres mtr mtrs",
    ft="foot feet",
    yd="yard yards",
    nmi="nm",
)
KILOMETRES = {"km": 1.0, "mi": 1.609344, "m": 1e-3, "ft": 3.048e-4, "yd": 9.144e-4, "nmi": 1.852}
_TIMES = _by_word(
    year="years yr y a annum annual annually yearly pa jahr",
    quarter="quarters qtr quarterly",
    month="months mo mth monthly monat",
    week="weeks wk weekly",
    day="days d daily",
    hour="hours hr h hourly",
)
_MACHINE_TIMES = _by_word(hours="hour hrs", minutes="minute mins", seconds="secs")  # machine time
WEIGHTS = ("g", "kg", "t", "lb")
MACHINE_TIMES = tuple(set(_MACHINE_TIMES.values()))
PACKS = ("pallets", "cases", "trucks", "containers", "dozens")
_PERCENT = ("%", "percent", "percentage", "pct", "prozent")
_PLAIN = re.compile("in|of|x|us|units?|each|ea|items?|period|money|deg|degrees|net|all|amounts?")
_WORD = re.compile(r"[0-9]+(?:[.,' ]000)*s?(?![0-9])|m[23](?![0-9])|[^\W\d_]+[²³]?|[%/$€£¥₹₩₺₽₪฿¢]")
_PHRASES = {
    re.compile(phrase, re.IGNORECASE): word
    for phrase, word in {
        r"\bp\. ?a\b": "pa",
        r"\bper[ -]cent\b": "percent",
        r"\bnautical miles?\b": "nmi",
        r"(?<![^\s(\[])[cp](?= ?/ ?\w\w| per )": "cents",  # as in c/kg and p per litre
    }.items()
}
_PREFIXES = {"k": 1e3, "t": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "mio": 1e6, "bn": 1e9}


class ParsedUnit(NamedTuple):
    scale: float = 1.0
    is_percent: bool = False
    currency: str = ""  # as written
    measure: str = ""
    distance: str = ""
    length: str = ""  # such as metres: a distance in a column of distances, or else a measure
    time: str = ""
    unknown: tuple[str, ...] = ()  # the words that were not understood


def words_of(text: str) -> list[str]:
    for phrase, word in _PHRASES.items():
        text = phrase.sub(word, text)
    return _WORD.findall(text)


def currencies(written: str) -> frozenset[str]:
    return _CURRENCIES.get(written.casefold(), frozenset())


def read_unit(text: str, is_money: bool = False) -> ParsedUnit:
    words = [part for word in words_of(text) for part in _split_affix(word)]
    is_money = is_money or any(map(currencies, words))
    unit, is_denominator = ParsedUnit(), False
    for word, following in zip(words, [*words[1:], ""], strict=False):
        form = word.casefold()
        if form in ("/", "per", "pro"):
            is_denominator = True
        elif scale := _scale(word, following, is_money and not is_denominator):
            unit = unit._replace(scale=unit.scale / scale if is_denominator else unit.scale * scale)
        elif currencies(form):
            unit = unit._replace(currency=word)
        elif form in _PERCENT:
            unit = unit._replace(is_percent=True)
        elif form in _MEASURES:
            unit = unit._replace(measure=_MEASURES[form])
        elif form in _LENGTHS:
            unit = unit._replace(length=_LENGTHS[form])
        elif form in _MACHINE_TIMES and not is_denominator:
            unit = unit._replace(measure=_MACHINE_TIMES[form])
        elif form in _DISTANCES:
            unit = unit._replace(distance=_DISTANCES[form])
        elif form in _TIMES and (is_denominator or len(form) > 1):
            unit = unit._replace(time=_TIMES[form])
        elif not _PLAIN.fullmatch(form):
            unit = unit._replace(unknown=(*unit.unknown, word))
    return unit


def _split_affix(word: str) -> tuple[str, ...]:
    """Split a scale from its unit, as in kEUR, EURm and kt."""
    form = word.casefold()
    if form == "kt":
        return "k", "t"
    for affix in _PREFIXES if not currencies(form) else ():
        if form.startswith(affix) and currencies(form[len(affix) :]):
            return affix, word[len(affix) :]
        if form.endswith(affix) and affix != "t" and currencies(form[: -len(affix)]):
            return affix, word[: -len(affix)]
    return (word,)


def _scale(word: str, following: str, is_money: bool) -> float | None:
    form = word.casefold()
    if re.fullmatch("1?0{3,9}|100", digits := re.sub(r"[.,' s]", "", form)):
        return 10.0 ** digits.count("0")
    if form == "t":  # T€ is a thousand euros, and t a tonne
        return 1e3 if currencies(following) else None
    if form == "m":
        is_prefix = following.isalpha() and following.casefold() != "per"
        return 1e6 if is_money or word == "M" or is_prefix else None
    return _SCALES.get(form) if form != "mm" or is_money or word == "MM" else None
