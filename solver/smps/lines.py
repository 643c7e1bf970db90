"""Finds the three files of an SMPS problem, and splits them into lines of words."""

from collections.abc import Iterator
from math import inf, isnan
from pathlib import Path
from typing import NamedTuple

from domain.data.problems import InputError
from solver.program.clock import with_checks
from solver.program.two_stage import Check

SUFFIXES = {"core": (".cor", ".core"), "time": (".tim", ".time"), "stoch": (".sto", ".stoch")}
_OPENINGS = {"NAME": "core", "TIME": "time", "STOCH": "stoch"}
_INFINITY = 1e20


class Line(NamedTuple):
    file: str
    position: int
    words: list[str]
    indented: bool

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.position}: {message}")

    def number(self, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            try:
                value = float(word.upper().replace("D", "E"))  # Fortran writes exponents with D
            except ValueError:
                value = float("nan")
        if isnan(value):
            raise self.error(f"{word} is not a number. Names cannot hold spaces.")
        return value if abs(value) < _INFINITY else inf if value > 0 else -inf

    def pairs(self, words: list[str]) -> Iterator[tuple[str, float]]:
        if not words or len(words) % 2:
            raise self.error(
                "Expected a row and a number, once or twice. Names cannot hold spaces."
            )
        for position in range(0, len(words), 2):
            yield words[position], self.number(words[position + 1])


def is_smps(path: str | Path) -> bool:
    known = {".smps", *(suffix for suffixes in SUFFIXES.values() for suffix in suffixes)}
    return Path(path).suffix.lower() in known and not Path(path).is_dir()


def read_parts(path: Path, check: Check) -> dict[str, list[Line]]:
    """Read the core, time and stoch parts. A .smps file either names three files or holds them."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the name and the folder.")
    if path.suffix.lower() != ".smps":
        return {part: _read(_beside(path, part), check) for part in SUFFIXES}
    lines = _read(path, check)
    parts: dict[str, list[Line]] = {}
    if any(line.words[0].upper() == "ENDATA" for line in lines):
        current: list[Line] = []
        for line in lines:
            if not line.indented and line.words[0].upper() in _OPENINGS:
                current = parts.setdefault(_OPENINGS[line.words[0].upper()], [])
            current.append(line)
    else:
        for line, usual in zip(lines, SUFFIXES, strict=False):
            named = path.parent / " ".join(line.words)
            if not named.is_file():
                raise line.error(f"There is no file {named}. Put it there, or correct the name.")
            part = next((p for p, ends in SUFFIXES.items() if named.suffix.lower() in ends), usual)
            parts[part] = _read(named, check)
    if missing := [part for part in SUFFIXES if part not in parts]:
        raise InputError(f"{path.name} lacks the {missing[0]} file. List all three, one a line.")
    return parts


def sections(lines: list[Line], known: set[str], part: str) -> Iterator[tuple[Line, list[Line]]]:
    """Yield each heading, with its first word in capitals, and the lines under it."""
    heading = None
    body: list[Line] = []
    for line in lines:
        word = "" if line.indented else line.words[0].upper()
        if word not in known and word != "ENDATA":
            # Data may start in the first column, so only a word on its own is surely a heading.
            is_heading = word and len(line.words) == 1 and not word.startswith(("MAX", "MIN"))
            if heading is None or is_heading:
                expected = ", ".join(sorted(known))
                raise line.error(
                    f"{line.words[0]} is not one of the sections read here: {expected}."
                )
            body.append(line)
        elif heading and word == "RHS" and len(line.words) > 2:
            body.append(line)
        else:
            if heading:
                yield heading, body
            if word == "ENDATA":
                return
            heading, body = line._replace(words=[word, *line.words[1:]]), []
    name = lines[0].file if lines else f"The {part} file"
    raise InputError(f"{name} ends without ENDATA, so it may be cut short. Get a whole copy.")


def _beside(path: Path, part: str) -> Path:
    if path.suffix.lower() in SUFFIXES[part]:
        return path
    for suffix in SUFFIXES[part]:
        for candidate in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if candidate.is_file():
                return candidate
    raise InputError(
        f"There is no {path.with_suffix(SUFFIXES[part][0])}. "
        "An SMPS problem is three files with one name: .cor, .tim and .sto."
    )


def _read(path: Path, check: Check) -> list[Line]:
    data, name = path.read_bytes(), path.name
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    rows = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    lines: list[Line] = []
    margin = 0  # the indent of the first heading, since a pasted file may be indented throughout
    for position, row in enumerate(with_checks(rows, check), 1):
        if (words := row.split()) and not words[0].startswith("*"):
            indent = len(row) - len(row.lstrip())
            margin = margin if lines else indent
            lines.append(Line(name, position, words, indent > margin))
    return lines
