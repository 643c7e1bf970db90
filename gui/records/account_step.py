"""The last step: what became of every line, and how well the freight fits."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QListWidgetItem, QWidget

from domain.records.choices import DELIVERY, IGNORE, RETURN, TRANSFER
from domain.records.study import RecordStudy
from domain.wording import count
from gui.look import theme
from gui.widgets import Card, ChoiceBox, button, label, select, set_choices, text_list
from gui.widgets.canvas import Chart
from gui.widgets.layouts import Grow, column, split_row
from gui.widgets.table import ResultView
from reporting.charts.records import freight_fit
from reporting.tables.records import account_table, fit_sentence, freight_table, summary

_MEANINGS = {
    "": "Not known",
    DELIVERY: "A delivery",
    RETURN: "A return",
    TRANSFER: "A transfer",
    IGNORE: "Leave it out",
}
_MOST_TYPES = 8


class AccountStep(QWidget):
    type_chosen = Signal(str, str)  # the code, and its meaning or ""

    def __init__(self, settle: Callable[[], object]) -> None:
        super().__init__()
        self.summary, self._fit = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.lines, self.freight = (ResultView(name, fitted=True) for name in ("Lines", "Freight"))
        self.remarks, self.chart = text_list("What to know", "bare"), Chart("Freight fit", 150)
        self.settle = button("", settle, "map-marker-check-outline", "flat")
        self.type_boxes: dict[str, ChoiceBox] = {}
        self._types = QFormLayout()
        remarks = Card("What to know", self._types, Grow(self.remarks), beside=self.settle)
        left = column(Card("Every line", self.lines), Grow(remarks), spacing=10)
        right = Card("Freight", self.freight, self._fit, Grow(self.chart))
        self.setLayout(column(self.summary, Grow(split_row(left, right, shares=(6, 5)))))

    def show_study(self, study: RecordStudy, line_types: Mapping[str, str]) -> None:
        self.summary.setText(summary(study))
        self.lines.show_table(account_table(study).without_empty())
        self.freight.show_table(table := freight_table(study))
        self.freight.setVisible(bool(table.rows))
        self._fit.setText(fit_sentence(study))
        self.chart.plot(freight_fit, study)
        self.settle.setText(f"Locate {count(len(study.not_located), 'place')}…")
        self.settle.setVisible(bool(study.not_located))
        self.remarks.clear()
        for problems, icon in (
            (study.remarks.warnings, theme.icon("alert-outline", "warning")),
            (study.remarks.notes, theme.icon("information-outline", "muted")),
        ):
            for problem in problems:
                self.remarks.addItem(QListWidgetItem(icon, problem.without_keywords().text))
        if not self.remarks.count():
            self.remarks.addItem("Nothing is in doubt.")
        self._show_types({**line_types, **dict.fromkeys(study.draft.unknown_types, "")})

    def _show_types(self, meanings: Mapping[str, str]) -> None:
        while self._types.rowCount():
            self._types.removeRow(0)
        self.type_boxes = {}
        for code in sorted(meanings, key=lambda code: (bool(meanings[code]), code))[:_MOST_TYPES]:
            box = self.type_boxes[code] = ChoiceBox(f"What the type {code} means")
            set_choices(box, _MEANINGS)
            select(box, meanings[code])
            box.activated.connect(partial(self._choose, code))
            self._types.addRow(label(f"The type {code[:40]} is"), box)

    def _choose(self, code: str, index: int) -> None:
        self.type_chosen.emit(code, self.type_boxes[code].itemData(index))
