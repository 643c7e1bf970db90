"""The keywords that the functions share, checked and turned into settings and designs."""

import json
import os
import sys
from collections.abc import Callable, Mapping
from math import inf
from numbers import Real
from pathlib import Path
from threading import Event
from typing import Any, TypedDict

from api.chains import DecimalSign, FileName
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import ENGINES, METHODS, OnProgress, Run, SolveSettings, StopSignal

GivenDesign = Design | Run | Mapping[str, Any] | FileName


class ReadingOptions(TypedDict, total=False):
    """The flags of every command that takes a chain."""

    variant: str | None
    number_format: DecimalSign
    encoding: str | None


class Options(ReadingOptions, total=False):
    """The flags of `chainplan solve`, a listener, and something like a `threading.Event`."""

    time_limit: float | None
    gap: float
    workers: int | None
    method: str
    engine: str
    cvar_weight: float
    cvar_level: float
    cluster: str | None
    on_progress: OnProgress | None
    stop: StopSignal | None


_NUMBERS: dict[str, tuple[Callable[[float], bool], str]] = {
    "time_limit": (lambda value: value >= 0, "a number of seconds"),
    "gap": (lambda value: 0 <= value <= 1, "a number from 0 to 1"),
    "workers": (lambda value: value >= 1 and value % 1 == 0, "a whole number, 1 or more"),
    "cvar_weight": (lambda value: 0 <= value <= 1, "a number from 0 to 1"),
    "cvar_level": (lambda value: 0 <= value < 1, "a number from 0 to just below 1"),
}


def refuse_unknown(options: Mapping[str, Any], known: type = Options) -> None:
    if unknown := options.keys() - known.__annotations__.keys():
        names = ", ".join(known.__annotations__)
        raise TypeError(f"There is no option {min(unknown)}. The options are {names}.")


def settings_of(options: Mapping[str, Any]) -> SolveSettings:
    refuse_unknown(options)
    given = {k: v for k, v in options.items() if v is not None and hasattr(SolveSettings, k)}
    for name in given.keys() & _NUMBERS.keys():
        value, (holds, expected) = given[name], _NUMBERS[name]
        if not (isinstance(value, Real) and holds(float(value))):
            raise InputError(f"{name} must be {expected}, not {value!r}.")
        given[name] = (
            None if value == inf else int(given[name]) if name == "workers" else float(value)
        )
    if not hasattr(options.get("stop") or Event(), "is_set"):
        raise InputError("stop must be a threading.Event, or have its method is_set.")
    settings = SolveSettings(**given)
    if settings.method not in METHODS or settings.engine not in ENGINES:
        raise InputError(f"The methods are {', '.join(METHODS)}; the engines {', '.join(ENGINES)}.")
    return settings


def as_design(given: GivenDesign) -> Design:
    """From a design, a run, the dict of either, or a JSON file. "-" is standard input."""
    if isinstance(given, str | os.PathLike):
        return Design.from_dict(_read_json(given))
    return Design.from_dict(given.to_dict() if isinstance(given, Design | Run) else given)


def _read_json(name: FileName) -> Any:
    source = "Standard input" if name == "-" else name
    try:
        # From bytes, json finds the encoding: some shells redirect into UTF-16.
        return json.loads(sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"{source}: {error.strerror or error}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not JSON ({error}). Give the output of chainplan solve --json."
        ) from error
