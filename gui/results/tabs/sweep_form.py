"""Choosing what to sweep, and over which values."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from domain.comparisons import parameters
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import InputError
from domain.results.run import Run
from domain.results.what_if import Parameter, WhatIf
from gui import preferences
from gui.widgets import ChoiceBox, button, label, named, set_choices
from gui.widgets.layouts import row
from storage.api import cell_text, read_values


class SweepForm(QWidget):
    submitted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._best: Run | None = None
        self.what = ChoiceBox("What to vary", 12)
        self.item, self.place = ChoiceBox("Item", 7), ChoiceBox("Place", 8)
        self.values = named(QLineEdit(), "Values")
        self.values.setToolTip("With semicolons between them. For a factor, +20% is 1.2.")
        self.values.setMinimumWidth(240)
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
            available = parameters.variables_of(best.chain)
            set_choices(self.what, {what: parameters.TITLES[what] for what in available})
            self._follow_what()

    def _follow_what(self) -> None:
        assert self._best
        chain, parameter = self._best.chain, Parameter(self.what.currentData())
        places = [name for name, _ in chain.sites(*FACTOR_PLACES.get(parameter.what, ())).values()]
        self.item.offer("All items", chain.names("items") if parameter.is_factor else ())
        self.place.offer("Everywhere", places)
        for box in (self.item, self.place):
            box.setVisible(box.count() > 2)
        values = parameters.usual_values(parameter, chain, self._best.design)
        form = preferences.number_format()
        if parameter.is_factor:
            self.values.setText("; ".join(f"{value - 1:+.0%}" for value in values if value != 1))
        else:
            self.values.setText("; ".join(cell_text(value, form) for value in values))
        self.values.setCursorPosition(0)

    def what_ifs(self) -> list[WhatIf]:
        parameter = Parameter(
            self.what.currentData(), self.item.currentData(), self.place.currentData()
        )
        values = read_values(self.values.text(), parameter, preferences.number_format())
        if not values:
            raise InputError("Type the values to try, with semicolons between them.")
        return [WhatIf.of(parameter, value) for value in dict.fromkeys(values)]
