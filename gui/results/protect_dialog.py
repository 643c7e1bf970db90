"""Choosing the outages to protect against, and their chance."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QListWidget, QListWidgetItem, QWidget

from domain.comparisons.outages import Stressed
from domain.data.problems import InputError
from domain.results.stress import USUAL_CHANCE, StressQuestion
from gui.widgets import Banner, button, label, named
from gui.widgets.layouts import STRETCH, Grow, column, row
from reporting.text.stress import harm_text, outage_text

_TICKED, _NOT_TICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ProtectDialog(QDialog):
    def __init__(
        self, found: Stressed, protect: Callable[[StressQuestion], None], parent: QWidget
    ) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Protect against these")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._test, self._protect, earlier = found.test, protect, found.test.protection
        self._sites = [each for each in found.test.sites if each.stands]
        self.list = named(QListWidget(), "Outages")
        self.list.setSpacing(3)
        ticked = earlier.sites if earlier else [self._sites[0].site]
        for site in self._sites:
            item = QListWidgetItem(f"{site.site}: {harm_text(site, found.run.chain.currency)}")
            item.setCheckState(_TICKED if site.site in ticked else _NOT_TICKED)
            self.list.addItem(item)
        self.chance = named(QDoubleSpinBox(minimum=0.1, maximum=100.0, decimals=1), "Chance")
        self.chance.setSuffix("%")
        self.chance.setValue(100 * (earlier.chance if earlier else USUAL_CHANCE))
        self.problem = Banner()
        self.solve_button = button("Add the variant and solve", self.solve, "play", "primary")
        about = (
            f"Tick the sites that may be down for {outage_text(found.test)}. Their outages become "
            "scenarios in a new variant, which is then solved. Your data stays as it is."
        )
        chance = row(label("The chance of each"), self.chance, STRETCH)
        buttons = row(STRETCH, button("Cancel", self.reject), self.solve_button)
        parts = label(about, wrap=True), Grow(self.list), chance, self.problem, buttons
        self.setLayout(column(*parts, spacing=10, margins=(18, 16, 18, 14)))
        self.solve_button.setDefault(True)
        self.resize(560, 440)

    def solve(self) -> None:
        ticks = (self.list.item(at).checkState() == _TICKED for at in range(self.list.count()))
        sites = tuple(each.site for each, tick in zip(self._sites, ticks, strict=True) if tick)
        chance = round(self.chance.value() / 100, 6)
        try:
            if not sites:
                raise InputError("Tick at least one site.")
            self._protect(StressQuestion(self._test.period, self._test.share, sites, chance))
        except InputError as error:
            self.problem.show_message(str(error).replace("`chance`", "the chance"), "error")
        else:
            self.accept()
