"""The dates and the unit of the study and, folded away, what the files may leave open."""

import re
from dataclasses import replace
from datetime import date
from typing import Any, cast

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QCheckBox, QDateEdit, QFormLayout, QLineEdit, QWidget

from api.history import exchange_rates
from domain.records.choices import OPTIONS, RecordChoices
from domain.wording import exact
from gui.widgets import Card, ChoiceBox, button, named, select, set_choices
from gui.widgets.layouts import STRETCH, column, container, row

_AUTOMATIC = "As the files show"
# Each choice's label, and its title while it is left open.
_BOXES = {
    "unit": ("Count in", "Weight, if it is known"),
    "period": ("Periods", "One for all the dates"),
    "date_order": ("Order in a date", _AUTOMATIC),
    "number_format": ("Numbers", _AUTOMATIC),
    "weight_unit": ("Weights are in", _AUTOMATIC),
    "freight_per": ("Freight is for", _AUTOMATIC),
    "rate_per": ("Card's prices per", _AUTOMATIC),
}
_USUAL = ("unit", "period")


class ChoiceForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.boxes = {name: ChoiceBox(title, 14) for name, (title, _) in _BOXES.items()}
        for name, box in self.boxes.items():
            set_choices(box, {"": _BOXES[name][1], **OPTIONS[name]})
        self.dates = ChoiceBox("Dates", 14)
        set_choices(self.dates, {False: "The last 12 whole months", True: "From and to"})
        self.dates.currentIndexChanged.connect(self._show_days)
        year = date.today().year - 1
        self.first, self.last = (
            named(QDateEdit(day), title)
            for title, day in (("From", QDate(year, 1, 1)), ("To", QDate(year, 12, 31)))
        )
        for field in (self.first, self.last):
            field.setDisplayFormat("yyyy-MM-dd")
        self.annualise = QCheckBox("Scale the volumes to one year")
        self.drop_duplicates = QCheckBox("Leave out exact copies of a line")
        self.currency = named(QLineEdit(placeholderText="That of the freight"), "Currency")
        self.exchange = named(QLineEdit(placeholderText="USD=0.92 GBP=1.17"), "Exchange rates")
        self._usual, more = QFormLayout(), QFormLayout()
        more.setContentsMargins(0, 0, 0, 0)
        self._usual.addRow("Dates", self.dates)
        self._usual.addRow("From", self.first)
        self._usual.addRow("To", self.last)
        for name, box in self.boxes.items():
            (self._usual if name in _USUAL else more).addRow(_BOXES[name][0], box)
        more.addRow("Currency", self.currency)
        more.addRow("Exchange rates", self.exchange)
        more.addRow(self.drop_duplicates)
        more.addRow(self.annualise)
        self._more = Card("What the files leave open", container(more))
        self._more.hide()
        self._unfold = button("More choices", self.unfold, "chevron-down", "flat")
        study = Card("The study", self._usual)
        self.setLayout(column(study, row(self._unfold, STRETCH), self._more, STRETCH, spacing=6))
        self._show_days()

    def unfold(self) -> None:
        self._unfold.hide()
        self._more.show()

    def point_to(self, message: str) -> None:
        """Go to the field of the first keyword that a message names."""
        fields: dict[str, QWidget] = {**self.boxes, "exchange": self.exchange, "from_": self.dates}
        for keyword in re.findall(r"`([a-z_]+)", message):
            if field := fields.get(keyword):
                if self._more.isAncestorOf(field):
                    self.unfold()
                field.setFocus()
                return

    def show_choices(self, choices: RecordChoices) -> None:
        for name, box in self.boxes.items():
            select(box, getattr(choices, name))
        self.currency.setText(choices.currency)
        rates = (
            f"{code}={exact(rate).replace(',', '')}" for code, rate in choices.exchange.items()
        )
        self.exchange.setText(" ".join(rates))
        self.drop_duplicates.setChecked(choices.drop_duplicates)
        if choices.lasting.keys() - {*_USUAL, "columns", "line_types"}:
            self.unfold()

    def show_days(self, first: date, last: date) -> None:
        for field, day in ((self.first, first), (self.last, last)):
            field.setDate(QDate(day.year, day.month, day.day))

    def applied_to(self, choices: RecordChoices) -> RecordChoices:
        """Raises InputError for what cannot be meant."""
        first, last = (
            cast(date, field.date().toPython()) if self.dates.currentData() else None
            for field in (self.first, self.last)
        )
        texts: dict[str, Any] = {name: box.currentData() for name, box in self.boxes.items()}
        pairs = re.sub(r"\s*=\s*", "=", self.exchange.text()).replace(";", " ").split()
        return replace(
            choices,
            first_day=first,
            last_day=last,
            annualise=self.annualise.isChecked(),
            drop_duplicates=self.drop_duplicates.isChecked(),
            currency=self.currency.text().strip().upper(),
            exchange=exchange_rates([pair.rstrip(",") for pair in pairs]),
            **texts,
        )

    def _show_days(self) -> None:
        for field in (self.first, self.last):
            self._usual.setRowVisible(field, bool(self.dates.currentData()))
