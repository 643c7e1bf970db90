"""The form in which names of places are compared.

The shipped gazetteer is sorted by `key`. After a change here, run packaging/gazetteer.py.
"""

import re
import unicodedata
from collections.abc import Sequence

_WORD = re.compile(r"[^\W_]+")
_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "ħ": "h", "ə": "e"}
    | {"æ": "ae", "œ": "oe", "þ": "th", "ʻ": " ", "ʼ": " "}
)
_SHORT_FORMS = {
    **dict.fromkeys(("saint", "sankt", "sint"), "st"),
    **{"sainte": "ste", "fort": "ft", "mount": "mt", "heights": "hts", "springs": "spgs"},
}
_COMPASS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_KINDS_OF_REGION = frozenset(
    re.findall(
        r"\w+",
        """state estado province provincia provincie region regione county co canton kanton
        departement department departamento prefecture oblast governorate voivodeship wojewodztwo
        kraj lan sheng comunidad community autonoma autonomous foral principado metropolitan
        metropolitana citta borough royal freistaat bundesland of the and de del di du""",
    )
)


def words(text: str) -> list[str]:
    """Without case, accents and punctuation."""
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
        text = "".join(each for each in letters if not unicodedata.combining(each))
    return _WORD.findall(text)


def key_of_words(parts: Sequence[str]) -> str:
    """St. John's and Saint Johns have one key, and so have DeKalb and De Kalb."""
    if len(parts) > 1 and parts[0] in _COMPASS and len(parts[1]) > 2:
        parts = [_COMPASS[parts[0]], *parts[1:]]
    return "".join([_SHORT_FORMS.get(word, word) for word in parts])


def key(text: str) -> str:
    return key_of_words(words(text))


def region_key(parts: Sequence[str]) -> str:
    """Provincia di Milano and Milano have one key."""
    return key_of_words([word for word in parts if word not in _KINDS_OF_REGION])
