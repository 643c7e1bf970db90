"""From bytes to text. Unicode announces itself; a code page has to be guessed, and is named."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice, pairwise

from domain.problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")  # the likeliest first
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_FIELD = re.compile(rb'[^,;\t\r\n"]+')
_WORD = re.compile(r'[^\s,;"]+')
_IN_WORDS = "’‘“”„«»–—…®™°²³·´\u00a0\u00ad"
_BY_NUMBERS = "€£¥¢§±×½¼©"
_MOST_SAMPLES = 500
_SAVE_AGAIN = "Save it again as CSV UTF-8."


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {name}. Give one such as cp1252.") from None
    return name


def unicode_encoding(content: bytes) -> str | None:
    """None for text in a code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        text = content.decode(errors="replace")
        bad = text.count("\ufffd")
        good = len(text) - len(text.encode("ascii", "ignore")) - bad
        if good < 2 * bad or good < 4:  # otherwise UTF-8 with a flaw, which decode() reports
            return None
    return "utf-8"


def guess_code_page(contents: Iterable[bytes]) -> str:
    """One for all the files of a folder, so that a name is the same in each."""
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
        return best
    for page in ("cp1251", "cp1253"):
        if _is_cased_like_names(sample.decode(page, "replace")):
            return page
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return match.encoding if match else best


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


def decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()  # some codecs let half a character through
    except UnicodeError as error:
        before = (
            str(error.object[: error.start], "latin-1")
            if isinstance(error, UnicodeDecodeError)
            else ""
        )
        line = max(before.count("\n"), before.count("\r")) + 1
        name = encoding.removesuffix("-sig").upper()
        raise InputError(f"Line {line} is not valid {name} text. {_SAVE_AGAIN}") from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"It is not text, or is damaged. {_SAVE_AGAIN}")
    return text.lstrip("\ufeff")


def foreign_word(text: str) -> str | None:
    """A word by which someone can tell whether the code page is the right one."""
    words = (word for word in _WORD.findall(text) if not word.isascii())
    return next((word[:40] for word in words if any(sign.isalpha() for sign in word)), None)
