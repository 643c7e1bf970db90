"""Decodes bytes to text. Unicode is detected here, and `code_pages.py` guesses the rest."""

import codecs

from domain.data.problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AGAIN = "Save it again as CSV UTF-8."


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {name}. Give one such as cp1252.") from None
    return name


def unicode_encoding(content: bytes) -> str | None:
    """The text's Unicode encoding, or None if it is in a code page."""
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


def decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()  # some codecs let half a character through
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        line = max(before.count(b"\n"), before.count(b"\r")) + 1
        name = encoding.removesuffix("-sig").upper()
        raise InputError(f"Line {line} is not valid {name} text. {_SAVE_AGAIN}") from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"It is not text, or is damaged. {_SAVE_AGAIN}")
    return text.lstrip("\ufeff")
