"""Making a study from a company's shipment lines."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from api.chains import Chain, DecimalSign, FileName, as_chain, save, warn
from api.workspace import Workspace
from domain.data.problems import InputError, Problem
from domain.project import Project
from domain.records.choices import RecordChoices
from domain.records.roles import CUSTOMERS, PRODUCTS, RATES, SHIPMENTS, SITES
from domain.wording import listing
from storage import api as storage

if TYPE_CHECKING:
    from domain.records.study import RecordStudy

Day = date | str | None


class History(Chain):
    """A study like any other, which also says what became of the shipment lines."""

    def __init__(
        self,
        study: "RecordStudy",
        columns: Mapping[str, Mapping[str, str]],
        remembered: Mapping[str, Any],
    ) -> None:
        """Use `history`."""
        super().__init__(storage.Loaded(Project(study.chain, remembered=remembered)))
        self.study, self.columns = study, columns
        self.lines = study.draft.lines
        self.left_out = {each.reason: each.lines for each in study.draft.left_out}
        self.used = self.lines - sum(self.left_out.values())
        self.not_located = [each.name for each in study.not_located]
        self.freight_paid, self.freight_modelled = study.freight_paid, study.freight_modelled

    def to_dict(self) -> dict[str, Any]:
        study, draft = self.study, self.study.draft
        parts = {"deliveries": study.deliveries, "transfers": study.transfers}
        return {
            "lines": self.lines,
            "used": self.used,
            **{name: draft.counts[name] for name in ("deliveries", "returns", "transfers")},
            "left_out": self.left_out,
            "from": draft.dates and draft.dates.whole.first.isoformat(),
            "to": draft.dates and draft.dates.whole.last.isoformat(),
            "unit": draft.unit,
            "not_located": self.not_located,
            "freight_paid": self.freight_paid,
            "freight_modelled": self.freight_modelled,
            "freight": {n: {"paid": e.actual, "modelled": e.modelled} for n, e in parts.items()},
            "columns": self.columns,
            "warnings": [each.text for each in study.remarks.warnings],
            "notes": [each.text for each in study.remarks.notes],
        }


def history(
    shipments: FileName | Iterable[FileName],
    output: FileName | None = None,
    *,
    products: FileName | None = None,
    sites: FileName | None = None,
    customers: FileName | None = None,
    rates: FileName | None = None,
    from_: Day = None,
    to: Day = None,
    unit: str | None = None,
    period: str | None = None,
    annualise: bool = False,
    column: Mapping[str, str] | Iterable[str] = (),
    line_type: Mapping[str, str] | Iterable[str] = (),
    drop_duplicates: bool = False,
    date_order: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
    weight_unit: str | None = None,
    currency: str | None = None,
    exchange: Mapping[str, float] | Iterable[str] = (),
    freight_per: str | None = None,
    rate_per: str | None = None,
    country: str | None = None,
    postcodes: FileName | None = None,
    like: Chain | Workspace | FileName | None = None,
    force: bool = False,
    on_progress: Callable[[str, float], None] | None = None,
    **others: Day,
) -> History:
    """Make a study of cost from shipment lines and any master files, and write it to `output`.

    Python reserves the word `from`, so that keyword is `from_`. The choices and places of an
    earlier study are used again: give it as `like`, or let `output` replace its project.
    """
    from api.records import Records
    from domain.places.locating import require_country
    from domain.records.placing import PlaceHelp

    from_ = others.pop("from", from_)
    if others:
        raise InputError(f"history has no option {listing(others)}.")
    given = RecordChoices(
        line_types={code: meaning.lower() for code, meaning in _pairs(line_type, "line_type")},
        exchange=exchange_rates(exchange),
        first_day=_day(from_, "from_"),
        last_day=_day(to, "to"),
        annualise=annualise,
        drop_duplicates=drop_duplicates,
        unit=unit or "",
        period=period or "",
        date_order=date_order or "",
        number_format=number_format or "",
        weight_unit=weight_unit or "",
        freight_per=freight_per or "",
        rate_per=rate_per or "",
        encoding=encoding or "",
        currency=(currency or "").strip().upper(),
    )
    lines = [shipments] if isinstance(shipments, str | os.PathLike) else shipments
    masters = {PRODUCTS: products, SITES: sites, CUSTOMERS: customers, RATES: rates}
    paths = {SHIPMENTS: [Path(each) for each in lines]}
    paths |= {kind: [Path(path)] for kind, path in masters.items() if path is not None}
    if not paths[SHIPMENTS]:
        raise InputError("Give a file of shipment lines.")
    if output is not None:
        _refuse_to_write(Path(output), force, [path for each in paths.values() for path in each])
    earlier = _earlier_study(like, output)
    require_country(country or "")
    brought = None if postcodes is None else storage.read_postcodes(Path(postcodes))
    records = Records.open(paths, given.encoding)
    choices = replace(given, columns=records.columns_named(dict(_pairs(column, "column"))))
    recalled = records.recalled(earlier.loaded.project.remembered) if earlier else None
    if recalled and recalled.encoding and not given.encoding:
        records = Records.open(paths, recalled.encoding)
    merged = choices.over(recalled) if recalled else choices
    places = PlaceHelp(earlier, country or "", brought)
    study = records.study(merged, places, on_progress or (lambda *_: None))
    study.remarks.notes[:0] = _recall_note(choices, merged, like is not None and recalled is None)
    columns = {
        kind: {
            role: layout.header(role)
            for role in sorted(layout.columns, key=layout.columns.__getitem__)
        }
        for kind, layout in records.layouts(merged).items()
    }
    found = History(study, columns, records.to_remember(merged))
    if output is not None:
        save(found, output, force=force)
    for problem in study.remarks.warnings:
        warn(problem.text)
    return found


def _refuse_to_write(out: Path, force: bool, sources: list[Path]) -> None:
    """Before the lines are read, which may take minutes."""
    storage.kind_to_write(out)
    if any(out.resolve() in (path.resolve(), path.resolve().parent) for path in sources):
        raise InputError(f"{out} holds the records. Give the study another name.")
    storage.refuse_existing(out, force)


def _earlier_study(like: Chain | Workspace | FileName | None, out: FileName | None) -> Chain | None:
    if like is not None:
        return like.source if isinstance(like, Workspace) else as_chain(like)
    with suppress(InputError):
        if out is not None and storage.kind_of(Path(out)) == "project":
            return as_chain(out)
    return None


def _recall_note(given: RecordChoices, merged: RecordChoices, is_unlike: bool) -> list[Problem]:
    if is_unlike:
        message = "The earlier study was not made from such an export, so only its places are used."
    elif taken := [
        name for name, value in merged.lasting.items() if given.lasting.get(name) != value
    ]:
        names = listing(name.replace("_", " ") for name in taken)
        message = f"These choices are as in the earlier study: {names}."
    else:
        return []
    return [Problem(None, message, severity="warning")]


def _pairs(given: Mapping[str, Any] | Iterable[str] | None, keyword: str) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [(str(key), "" if value is None else str(value)) for key, value in given.items()]
    texts = [given] if isinstance(given, str) else [*(given or ())]
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(f"“{wrong[0]}” needs two parts, with = between them (`{keyword}`).")
    return [(key.strip(), value.strip()) for key, _, value in (t.partition("=") for t in texts)]


def exchange_rates(given: Mapping[str, float] | Iterable[str]) -> dict[str, float]:
    """A rate is never written with thousands, so 1,085 is a little over 1."""
    readings = {code: storage.read_number(rate) for code, rate in _pairs(given, "exchange")}
    return {code.upper(): min(filter(None, each), default=0.0) for code, each in readings.items()}


def _day(given: Day, keyword: str) -> date | None:
    """A year or a month stands for its first day or, in `to`, its last."""
    if given is None or isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    text, is_end = str(given).strip(), keyword == "to"
    endings = ("", "-31", "-30", "-29", "-28", "-12-31") if is_end else ("", "-01", "-01-01")
    for ending in endings:
        with suppress(ValueError):
            return date.fromisoformat(text + ending)
    raise InputError(f"`{keyword}` takes a date such as 2026-01-31, and not “{text}”.")
