"""The units of emissions, weights and days, which are converted to those of the study."""

import re

from domain.data.tables import Column
from storage.cells.units import KILOMETRES, read_unit, words_of

_GAS = re.compile(r"co[2₂] ?-?(?:eq?\b|equivalents?)?", re.IGNORECASE)
_WEIGHT_AND_DISTANCE = re.compile(r"\b(t|kg|lb|tonne|ton)[-.·]?(km|mi|miles?)\b", re.IGNORECASE)
_TRIPS = re.compile(r"(?:/|\bper\b) ?(?:trip|shipment|truck|load|site)s?\b", re.IGNORECASE)
_PER = re.compile(r"/|\bper\b", re.IGNORECASE)
_OUR_WORDS = re.compile(r"\b(?:and|weight|distance|capacity)\b", re.IGNORECASE)
_KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "lb": 0.45359237}
_DAYS = {"hour": 1 / 24, "hours": 1 / 24, "day": 1.0, "week": 7.0}


def plain_words(text: str) -> str:
    """The unit without the words that only these columns have, such as CO₂e and “per trip”."""
    text = _WEIGHT_AND_DISTANCE.sub(r"\1 \2", _GAS.sub(" ", text))
    return _OUR_WORDS.sub(" ", _TRIPS.sub(" ", text))


def converted(text: str, column: Column, weight: str, distance: str) -> tuple[float, str]:
    """The factor from a stated unit to the column's, and the words that are not dealt with."""
    above, *below = _PER.split(plain_words(text))
    own_above, _, own_below = column.unit.partition(" per ")
    factor, left = 1.0, []
    for part, own, power in ((above, own_above, 1), (" ".join(below), own_below, -1)):
        kept = []
        for word in words_of(part):
            size = _size(word, own, weight, distance)
            factor *= (size or 1) ** power
            kept += [word] if size is None else []
        left.append(" ".join(kept))
    return factor, " per ".join(left) if left[1] else left[0]


def _size(word: str, own: str, weight: str, distance: str) -> float | None:
    """How many of the column's `own` unit the word is, or None if it is of another kind."""
    unit = read_unit(word)
    if unit.measure in _KILOGRAMS:
        wanted = "kg" if own.startswith("kg") else "t" if own == "tonne" else ""
        if wanted or "weight" in own:  # a study that names no weight_unit is taken to use this one
            return _KILOGRAMS[unit.measure] / _KILOGRAMS[wanted or weight or unit.measure]
    if unit.distance and "distance" in own:
        return KILOMETRES[unit.distance] / KILOMETRES[distance]
    time = read_unit(f"per {word}").time or unit.measure
    if own == "days" and time in _DAYS:
        return _DAYS[time]
    # A day has fewer hours of driving than 24, so a speed in km/h is not converted.
    return 1.0 if (own, time) in (("day", "day"), ("", "year")) else None
