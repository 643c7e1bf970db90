"""Types for the values of flags, with messages that say what is expected."""

from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import isfinite
from typing import TypeVar

T = TypeVar("T")


def whole(text: str) -> int:
    if not text.strip().isdecimal():
        raise ArgumentTypeError(f"{text} is not a whole number, 0 or more")
    return int(text)


def positive(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text} is not a whole number, 1 or more")
    return int(text)


def share(text: str) -> float:
    """0.2 or 20%."""
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = float("nan")
    if not isfinite(value):
        raise ArgumentTypeError(f"{text} is not a number, such as 0.2 or 20%")
    return value


def fraction(text: str) -> float:
    if not 0 <= (value := share(text)) <= 1:
        raise ArgumentTypeError(f"{text} is not a number from 0 to 1")
    return value


def fraction_below_one(text: str) -> float:
    if not 0 <= (value := share(text)) < 1:
        raise ArgumentTypeError(f"{text} is not a number from 0 to just below 1")
    return value


def seconds(text: str) -> float:
    with suppress(ValueError):
        if isfinite(value := float(text)) and value >= 0:
            return value
    raise ArgumentTypeError(f"{text} is not a number of seconds")


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise ArgumentTypeError(f"{text} is not one of {', '.join(choices)}")
        return text

    return parse


def list_of(parse: Callable[[str], T]) -> Callable[[str], tuple[T, ...]]:
    return lambda text: tuple(parse(part.strip()) for part in text.split(","))
