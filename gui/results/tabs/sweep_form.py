"""Choosing what to sweep, and over which values."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from domain.comparisons import parameters
from domain.comparisons.usual_values import usual_values
from domain.data.problems import InputError
from domain.results.run import Run
from domain.results.what_if import EMISSIONS, LIMIT, SERVICE, Parameter, WhatIf
from gui import preferences
from gui.widgets import ChoiceBox, button, label, named, set_choices
from gui.widgets.layouts import row
from storage.api import cell_text, read_values


class SweepForm(QWidget):
    submitted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._best: Run | None = None
        self._offered: list[Parameter] = []
        self.what = ChoiceBox("What to vary", 16)
        self.item, self.place = ChoiceBox("Item", 7), ChoiceBox("Place", 8)
        self.values = named(QLineEdit(), "Values")
        self.values.setToolTip("With semicolons between them. For a factor, +20% is 1.2.")
        self.values.setMinimumWidth(320)
        self.values.returnPressed.connect(self.submitted)
        self.what.activated.connect(self._follow_what)
        self.button = button("Sweep", self.submitted.emit, "play", "primary")
        self.setLayout(
            row(label("Vary"), self.what, self.item, self.place, self.values, self.button)
        )

    def offer(self, best: Run) -> None:
        """Fill the form for a run. The user's entries stay as long as the data is the same."""
        is_new, self._best = self._best is None or self._best.chain != best.chain, best
        if is_new:
            chain = best.chain
            # The limits that a curve adds have buttons of their own, which choose the values.
            names = parameters.variables_of(chain)
            plain = [Parameter(what) for what in names if what not in (LIMIT, SERVICE, EMISSIONS)]
            self._offered = [*plain, *parameters.limit_parameters(chain)]
            titles = [parameters.parameter_title(each, chain) for each in self._offered]
            titles[len(plain) :] = (f"Limit: {title}" for title in titles[len(plain) :])
            keys = [each.what for each in plain]
            keys += (f"{LIMIT} {at}" for at in range(len(plain), len(titles)))
            set_choices(self.what, dict(zip(keys, titles, strict=True)))
            self._follow_what()

    def _follow_what(self) -> None:
        assert self._best
        chain, parameter = self._best.chain, self._offered[self.what.currentIndex()]
        self.item.offer("All items", parameters.items_for(parameter.what, chain))
        self.place.offer("Everywhere", parameters.places_for(parameter.what, chain))
        for box in (self.item, self.place):
            box.setVisible(box.count() > 2)
        values = usual_values(parameter, chain, self._best.design)
        form = preferences.number_format()
        if parameter.is_factor:
            self.values.setText("; ".join(f"{value - 1:+.0%}" for value in values if value != 1))
        else:
            self.values.setText("; ".join(cell_text(value, form) for value in values))
        self.values.setCursorPosition(0)

    def what_ifs(self) -> list[WhatIf]:
        parameter = self._offered[self.what.currentIndex()]
        if parameter.is_factor:
            parameter = Parameter(parameter.what, self.item.currentData(), self.place.currentData())
        values = read_values(self.values.text(), parameter, preferences.number_format())
        if not values:
            raise InputError("Type the values to try, with semicolons between them.")
        return [WhatIf.of(parameter, value) for value in dict.fromkeys(values)]
