"""Guesses the code page of text that is not Unicode, from as little as a few names."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, pairwise
from math import log

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")  # the likeliest first
_EAST_ASIAN = ("cp932", "cp949", "gbk", "cp950")  # the first wins a tie: its test is strictest
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", *_EAST_ASIAN]
# Each standard puts its frequent characters in a block of their own, after its signs and letters.
_COMMON_BLOCKS = {
    "cp932": (((0x8140, 0x8396), (0x889F, 0x9872)), 0x40),
    "gbk": (((0xA1A1, 0xA3FE), (0xA8A1, 0xA8BA), (0xB0A1, 0xD7F9)), 0xA1),
    "cp950": (((0xA140, 0xC67E),), 0x40),
}
_DOUBLED_FIRSTS = "\u1101\u1104\u1108\u110a\u110d"  # kk, tt, pp, ss, jj
_USUAL_LASTS = "\u11a8\u11ab\u11af\u11b7\u11b8\u11bc"  # k, n, l, m, p, ng
_HEBREW_WORD = re.compile("(?:(?![ךםןףץ])[א-ת])*(?![כמנצ])[א-ת]")
_FIELD = re.compile(rb'[^,;\t\r\n"]+')
_WORD = re.compile(r'[^\s,;"]+')
_IN_WORDS = "’‘“”„«»–—…®™°²³·´\u00a0\u00ad"
_BY_NUMBERS = "€£¥¢§±×½¼©"
_MOST_SAMPLES = 500
_CONTEXTS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 2))  # letters before and after
_WEIGHTS = {1: 0.0002, 2: 0.01, 3: 0.1, 5: 100.0}  # what a run of letters counts, by its length
_WESTERN_BONUS = 2.0  # Western European is the likeliest; this is in log odds


def guess_code_page(contents: Iterable[bytes]) -> str:
    """Guess one code page for all files of a folder, so that a name is the same in each."""
    fields = dict.fromkeys(
        field[:200]
        for content in contents
        for field in _FIELD.findall(content)
        if not field.isascii()
    )
    sample = b"\n".join(islice(fields, _MOST_SAMPLES))
    oddness = {page: _oddness(sample.decode(page, "replace")) for page in _LATIN}
    best = min(oddness, key=oddness.__getitem__)
    # Statistics need more letters than a few names have, so they decide only among other scripts.
    if oddness[best] <= sum(byte > 127 for byte in sample) / 4:
        tied = [page for page in _LATIN[:4] if oddness[page] <= oddness[best] + 1]
        return _most_like_towns(sample, tied) if best in tied else best
    if _ends_like_hebrew(sample.decode("cp1255", "replace")):
        return "cp1255"
    for page in ("cp1251", "cp1253"):
        if _is_cased_like_names(sample.decode(page, "replace")):
            return page
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    if match is None or codecs.lookup(match.encoding).name in _EAST_ASIAN:
        commonness = {page: _commonness(sample, page) for page in _EAST_ASIAN}
        if max(commonness.values()) > 0:
            return max(commonness, key=commonness.__getitem__)
    return match.encoding if match else best


def _most_like_towns(sample: bytes, pages: list[str]) -> str:
    """Choose between Plzeň and Plzeò by which letters stand together in the names of towns."""
    texts = {sample.decode(page, "replace"): page for page in reversed(pages)}
    if len(texts) == 1:
        return pages[0]
    counts = _letters_in_towns()

    def likelihood(text: str) -> float:
        weighted = (sum(counts[r] * _WEIGHTS[len(r)] for r in runs) for runs in _accented(text))
        bonus = _WESTERN_BONUS if texts[text] == _LATIN[0] else 0.0
        return sum(log(each + _WEIGHTS[1]) for each in weighted) + bonus

    return texts[max(texts, key=likelihood)]


@cache
def _letters_in_towns() -> Counter[str]:
    from domain.places.gazetteer import shipped_text

    names = shipped_text("accented").decode()
    return Counter(run for runs in _accented(names) for run in runs)


def _accented(text: str) -> Iterator[tuple[str, ...]]:
    """For each character beyond ASCII, the runs of letters around it that `_CONTEXTS` lists."""
    text = f"  {'  '.join(_WORD.findall(text))}  ".replace("İ", "\1").lower().replace("\1", "İ")
    for at in (match.start() for match in re.finditer(r"[^\x00-\x7f]", text)):
        yield tuple(text[at - before : at + after + 1] for before, after in _CONTEXTS)


def _commonness(sample: bytes, page: str) -> float:
    """The share of common characters. In the wrong East Asian page, most are rare ones."""
    try:
        signs = [sign for sign in sample.decode(page) if not sign.isascii()]
        codes = [int.from_bytes(sign.encode(page)) for sign in signs]
    except UnicodeError:
        return 0.0
    if page == "cp949":
        return sum(map(_is_plain_syllable, signs, codes)) / len(signs)
    ranges, least_second_byte = _COMMON_BLOCKS[page]
    everyday = (
        code % 256 >= least_second_byte and any(low <= code <= high for low, high in ranges)
        for code in codes
    )
    return sum(everyday) / len(signs)


def _is_plain_syllable(sign: str, code: int) -> bool:
    """Whether this is a common Hangul syllable: no doubled first letter, and a usual ending."""
    if not 0xB0A1 <= code <= 0xC8FE or code % 256 < 0xA1:
        return False
    first, _, *last = list(unicodedata.normalize("NFD", sign))
    return first not in _DOUBLED_FIRSTS and (not last or last[0] in _USUAL_LASTS)


def _ends_like_hebrew(text: str) -> bool:
    """Whether the five Hebrew letters that have a final form use it only at a word's end."""
    words = re.findall(r"[^\x00-\x7f]+", text)
    return len("".join(words)) > 10 and all(map(_HEBREW_WORD.fullmatch, words))


def _is_cased_like_names(text: str) -> bool:
    """In the wrong code page, capitals and signs turn up in the middle of words."""
    words = re.findall(r"[^\x00-\x7f№«»–—€\u00a0]+", text)
    is_regular = all(w.isalpha() and (w.istitle() or w.islower() or w.isupper()) for w in words)
    return is_regular and any(word.istitle() and len(word) > 2 for word in words)


def _oddness(text: str) -> int:
    """How much in the text is unlike names in a Latin alphabet."""
    odd = 10 * text.count("\ufffd")
    for word in _WORD.findall(text):
        foreign = [sign for sign in word if not sign.isascii()]
        letters = sum(sign.isalpha() for sign in word)
        odd += 2 * sum(not (s.isalpha() or s in _IN_WORDS + _BY_NUMBERS) for s in foreign)
        odd += sum(len(run) for run in re.findall(r"[^\x00-\x7f]{4,}", word))
        if len(foreign) == len(word) > 1:
            odd += len(word)
        for left, right in pairwise(word):
            if not (left + right).isascii():
                odd += left.islower() and right.isupper()
                odd += letters > 1 and left in _BY_NUMBERS + "³" and right.islower()
                odd += left.islower() and right in "£¥³"
    return odd


def foreign_word(text: str) -> str | None:
    """A word with letters beyond ASCII, by which a user can tell if the code page is right."""
    words = (word for word in _WORD.findall(text) if not word.isascii())
    return next((word[:40] for word in words if any(sign.isalpha() for sign in word)), None)
