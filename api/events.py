"""Events as scripts give them: a dict, or a text such as "outage=50%, place=Kassel, in=2029"."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from api.rules import read_answers
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.forms.events import (
    CURRENCY,
    EVENT_FORMS,
    OUTAGE,
    TARIFF,
    EventForm,
    Prepared,
    added_events,
    verified_events,
)
from domain.forms.form import OTHERS, Written

GivenEvent = str | Mapping[str, Any]
_EXAMPLES = {
    TARIFF: "tariff=25%, origin=Turkey, from=2028, chance=40%",
    CURRENCY: "currency=-20%, place=Turkey, from=2028, chance=30%",
    OUTAGE: "outage=50%, place=Kassel, in=2029, chance=5%",
}
_BY_NAME = {"countries": "Bursa:Turkey; *:EU", "values": "Box:80; *:20"}
_ALIASES = {"from_period": ("from",), "to": ("until",), "in": ("from", "until")}
_ALIASES["period"] = _ALIASES["in"]
_KEY = re.compile(r"(?:^|[,;\s]+)([a-z][a-z_-]*)\s*=\s*", re.IGNORECASE)


def listed(given: Any) -> list[Any]:
    """One event or name, or any number of them."""
    if given is None:
        return []
    is_one = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def with_given_events(
    chain: Chain, events: Iterable[GivenEvent], most: int | None, known: int | None
) -> Written:
    prepared: list[Prepared] = []
    for event in events:
        form = None
        try:
            form, answers = _form_and_answers(_pairs(event))
            start = prepared[-1].chain if prepared else chain
            prepared.append(form.prepare(start, read_answers(form, answers)))
        except InputError as error:
            raise InputError(
                f"In the event “{event}”: {error} {_example(form, str(error))}"
            ) from None
    return verified_events(chain, added_events(prepared[-1].chain, prepared, most, known))


def _example(form: EventForm | None, message: str) -> str:
    for key, example in _BY_NAME.items():
        if f"`{key}`" in message:
            return f"Write them like “{key}={example}”, where * is for all the others."
    if form is None:
        return f"Write it like one of these: {'; '.join(f'“{e}”' for e in _EXAMPLES.values())}."
    other = f"{form.name}=+10%, from=2028, chance=30%"
    return f"Such an event is written like “{_EXAMPLES.get(form.name, other)}”."


def _pairs(event: object) -> list[tuple[str, Any]]:
    if isinstance(event, Mapping):
        return [(str(key), value) for key, value in event.items()]
    before, *parts = _KEY.split(event.strip(" ,;")) if isinstance(event, str) else ["?"]
    if before or not parts:
        raise InputError("It is not made of key=value pairs.")
    return [(key, value.strip("\"' ")) for key, value in zip(parts[::2], parts[1::2], strict=True)]


def _form_and_answers(pairs: list[tuple[str, Any]]) -> tuple[EventForm, dict[str, Any]]:
    pairs = [(key.strip().casefold().replace("-", "_"), value) for key, value in pairs]
    kinds = [key for key, _ in pairs if key in EVENT_FORMS]
    if not kinds and "unit_cost" in dict(pairs):
        kinds = [TARIFF]
    if len(kinds) != 1:
        raise InputError(f"It needs exactly one of the keys {', '.join(EVENT_FORMS)}.")
    form = EVENT_FORMS[kinds[0]]
    shapes = {question.keyword: question.shape for question in form.questions}
    aliases = _ALIASES | ({"place": ("origin",)} if form.name == TARIFF else {"site": ("place",)})
    answers: dict[str, Any] = {}
    for typed, value in pairs:
        for key in aliases.get(typed, (typed,)):
            if key not in shapes:
                close = "".join(f" Did you mean {k}?" for k in get_close_matches(key, shapes, 1))
                raise InputError(
                    f"It cannot have {typed}.{close} Its keys are {', '.join(shapes)}."
                )
            if key in answers:
                raise InputError(f"It gives {key} twice.")
            is_list = shapes[key] == "by name" and isinstance(value, str)
            answers[key] = _by_name(value) if is_list else value
    return form, answers


def _by_name(text: str) -> dict[str, str]:
    """From "Bursa:Turkey; *:EU". A lone value is for all names."""
    parts = (each.rpartition(":") for each in text.split(";") if each.strip())
    return {name.strip() or OTHERS: value.strip() for name, _, value in parts}
