"""What the user has chosen about the records, and keeping that for the next export."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from math import inf
from typing import Any

from domain.data.problems import InputError
from domain.wording import listing

TOPIC = "records"
DELIVERY, TRANSFER, RETURN, IGNORE = LINE_TYPES = ("delivery", "transfer", "return", "ignore")
# The values that each choice may have, and their titles. "" leaves it to the records.
OPTIONS: dict[str, dict[str, str]] = {
    "unit": {"weight": "Weight", "pallets": "Pallets", "units": "Units"},
    "period": {"year": "Years", "quarter": "Quarters", "month": "Months"},
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    "number_format": {"point": "1,234.5", "comma": "1.234,5"},
    "weight_unit": {"kg": "kg", "lb": "lb", "t": "t"},
    "freight_per": {"line": "Each line", "shipment": "The whole shipment"},
    "rate_per": {
        "kg": "kg",
        "100kg": "100 kg",
        "t": "Tonne",
        "lb": "lb",
        "cwt": "100 lb",
        "shipment": "Shipment",
    },
}
_TEXTS = (*OPTIONS, "encoding", "currency")


@dataclass(frozen=True)
class RecordChoices:
    # By kind of file and role: a header, or "" for no column.
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    line_types: Mapping[str, str] = field(default_factory=dict)  # by the code in the file
    exchange: Mapping[str, float] = field(default_factory=dict)  # the worth of one unit
    first_day: date | None = None
    last_day: date | None = None
    annualise: bool = False
    drop_duplicates: bool = False
    unit: str = ""
    period: str = ""
    date_order: str = ""
    number_format: str = ""
    weight_unit: str = ""
    freight_per: str = ""
    rate_per: str = ""
    encoding: str = ""
    currency: str = ""

    def __post_init__(self) -> None:
        for name, options in OPTIONS.items():
            if (value := getattr(self, name)) not in ("", *options):
                raise InputError(f"`{name}` cannot be {value!r}. Choose among {listing(options)}.")
        for code, meaning in self.line_types.items():
            if meaning not in LINE_TYPES:
                raise InputError(
                    f"The type {code} cannot mean {meaning!r}. Choose among {listing(LINE_TYPES)}."
                )
        for currency, rate in self.exchange.items():
            if not isinstance(rate, int | float) or not 0 < rate < inf:
                raise InputError(f"The exchange rate of {currency} must be a number above 0.")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"The first day, {self.first_day}, is after the last. Swap them.")

    @property
    def lasting(self) -> dict[str, Any]:
        """The choices that were made and will hold for the next export. Its dates will differ."""
        made: dict[str, Any] = {name: getattr(self, name) for name in (*_TEXTS, "drop_duplicates")}
        made["columns"] = {kind: dict(each) for kind, each in self.columns.items() if each}
        made |= {"line_types": dict(self.line_types), "exchange": dict(self.exchange)}
        return {name: value for name, value in made.items() if value}

    def over(self, earlier: "RecordChoices") -> "RecordChoices":
        """These choices, and the earlier ones wherever these leave something open."""
        columns = {kind: dict(each) for kind, each in self.columns.items()}
        for kind, old in earlier.columns.items():
            own = columns.setdefault(kind, {})
            taken = set(own.values()) - {""}
            own |= {role: h for role, h in old.items() if role not in own and h not in taken}
        is_same_money = self.currency in ("", earlier.currency)
        return replace(
            self,
            columns=columns,
            line_types={**earlier.line_types, **self.line_types},
            exchange={**(earlier.exchange if is_same_money else {}), **self.exchange},
            drop_duplicates=self.drop_duplicates or earlier.drop_duplicates,
            **{name: getattr(self, name) or getattr(earlier, name) for name in _TEXTS},
        )


def to_remember(choices: RecordChoices, headers: list[str]) -> dict[str, Any]:
    return {TOPIC: {"headers": headers, "choices": choices.lasting}}


def recalled(remembered: Mapping[str, Any], headers: list[str]) -> RecordChoices | None:
    """The stored choices, if they were made for an export with much the same `headers`.

    Another system's export may write dates and numbers in another way.
    """
    try:
        old, new = set(remembered[TOPIC]["headers"]), set(headers)
        found = RecordChoices(**remembered[TOPIC]["choices"])
        texts = [header for each in found.columns.values() for header in each.values()]
        texts += [found.encoding, found.currency]
    except (KeyError, TypeError, AttributeError, InputError):  # other tools may edit a project
        return None
    is_alike = 3 * len(old & new) >= 2 * max(len(old), len(new))
    return found if is_alike and all(isinstance(text, str) for text in texts) else None
