"""The form for a solve's settings."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from domain.results.run import ENGINES, METHODS, SolveSettings
from gui.solving.memory import USUAL
from gui.widgets import button, label, select, set_choices, tooltip, typed_over
from gui.widgets.layouts import STRETCH, column, row

_NAMES = {
    "bfc": "Branch-and-fix",
    "bfc-paper": "As in the paper",
    "extensive": "One large model",
    "scip": "SCIP",
    "highs": "HiGHS",
}
_ADVANCED = ("gap", "method", "engine", "workers", "cluster")
_TIPS = {
    "Gap": "The search ends when it has proved that no design is better by more than this.",
    "Time limit": "After this time the search ends with the best design that it has found, and "
    "says how much better another could be. 0 means no limit.",
    "Risk weight": "At 0% the solver seeks the best expected result. With a higher weight it "
    "accepts a worse expected result for a better one in the worst cases (the CVaR weight).",
    "Worst cases": "The share of the probability that counts as the worst cases "
    "(100% minus the CVaR level).",
    "Method": "Branch-and-fix (bfc) is the fast one. The paper's version (bfc-paper) and the one "
    "large model (extensive) are there to check it.",
    "Engine": "The solver of the linear programs.",
    "Workers": "How many processes share the scenarios. 0: one for each core.",
    "Cluster": "The address of a Dask scheduler, to solve on other computers.",
}


class NumberField(QDoubleSpinBox):
    """Shows no trailing zeros. If it has a text for `zero`, emptying the field means 0."""

    def __init__(self, low: float, high: float, decimals: int, step: float, unit: str, zero: str):
        super().__init__(decimals=decimals, singleStep=step, suffix=unit)
        self.setSpecialValueText(zero)
        self.setRange(low, high)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
        typed_over(self)

    def textFromValue(self, value: float) -> str:
        text = f"{value:.{self.decimals()}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
        return text.replace(".", self.locale().decimalPoint())

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if self._is_emptied(text):
            return QValidator.State.Acceptable, text, position
        return super().validate(text, position)

    def valueFromText(self, text: str) -> float:
        return 0.0 if self._is_emptied(text) else super().valueFromText(text)

    def _is_emptied(self, text: str) -> bool:
        return bool(self.specialValueText()) and not text.removesuffix(self.suffix()).strip()


class SettingsForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.gap = NumberField(0, 50, 6, 0.01, "%", "")
        self.time_limit = NumberField(0, 1e7, 1, 30, " s", "None")
        self.risk_weight = NumberField(0, 100, 2, 10, "%", "")
        self.tail = NumberField(0.1, 100, 2, 5, "%", "")
        self.workers = NumberField(0, 512, 0, 1, "", "All cores")
        self.method, self.engine = _choice(METHODS), _choice(ENGINES)
        self.cluster = QLineEdit(placeholderText="This computer")
        self._risk = _form({"Risk weight": self.risk_weight, "Worst cases": self.tail})
        self._is_uncertain = True
        solver = {"Method": self.method, "Engine": self.engine, "Workers": self.workers}
        self._advanced = _form({"Gap": self.gap, **solver, "Cluster": self.cluster})
        self._advanced.hide()
        self._more = button("More", self._toggle_advanced, role="flat")
        self._more.setToolTip("The gap, the method, and the computers that solve")
        self._reset = button("Reset", self.reset, role="flat")
        heading = row(label("Settings", "heading"), STRETCH, self._reset, self._more, spacing=0)
        time = _form({"Time limit": self.time_limit})
        self.setLayout(column(heading, time, self._risk, self._advanced, spacing=6))
        for field in (self.gap, self.time_limit, self.risk_weight, self.tail, self.workers):
            field.valueChanged.connect(self._emit_changed)
        self.method.currentIndexChanged.connect(self._emit_changed)
        self.engine.currentIndexChanged.connect(self._emit_changed)
        self.cluster.textChanged.connect(self._emit_changed)
        self.reset()

    @property
    def settings(self) -> SolveSettings:
        return SolveSettings(
            method=self.method.currentData(),
            engine=self.engine.currentData(),
            gap=round(self.gap.value() / 100, 12),
            time_limit=self.time_limit.value() or None,
            workers=int(self.workers.value()) or None,
            cvar_weight=round(self.risk_weight.value() / 100, 12),
            cvar_level=round(1 - self.tail.value() / 100, 12),
            cluster=self.cluster.text().strip() or None,
        )

    def show_settings(self, settings: SolveSettings) -> None:
        """The advanced settings are unfolded if any differs from its default."""
        with QSignalBlocker(self):
            self._fill(settings)
        if any(getattr(settings, name) != getattr(USUAL, name) for name in _ADVANCED):
            self._show_advanced(True)
        self._emit_changed()

    def _fill(self, settings: SolveSettings) -> None:
        select(self.method, settings.method)
        select(self.engine, settings.engine)
        self.gap.setValue(100 * settings.gap)
        self.time_limit.setValue(settings.time_limit or 0)
        self.workers.setValue(settings.workers or 0)
        self.risk_weight.setValue(100 * settings.cvar_weight)
        self.tail.setValue(100 * (1 - settings.cvar_level))
        self.cluster.setText(settings.cluster or "")

    def reset(self) -> None:
        self.show_settings(USUAL)

    def _emit_changed(self) -> None:
        self._reset.setVisible(self.settings != USUAL)
        self._show_risk()
        self.changed.emit()

    def offer_risk(self, is_uncertain: bool) -> None:
        """With one scenario there is no risk to weigh."""
        self._is_uncertain = is_uncertain
        self._show_risk()

    def _show_risk(self) -> None:
        is_set = self.settings.risk != USUAL.risk
        self._risk.setVisible(self._is_uncertain or is_set or not self._advanced.isHidden())

    def _toggle_advanced(self) -> None:
        self._show_advanced(self._advanced.isHidden())

    def _show_advanced(self, shown: bool) -> None:
        self._advanced.setVisible(shown)
        self._show_risk()
        self._more.setText("Less" if shown else "More")


def _choice(keys: tuple[str, ...]) -> QComboBox:
    box = QComboBox()
    set_choices(box, {key: _NAMES.get(key, key) for key in keys})
    return box


def _form(fields: dict[str, QWidget]) -> QWidget:
    holder = QWidget()
    form = QFormLayout(holder)
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(6)
    form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in fields.items():
        caption = label(name)
        caption.setMinimumWidth(caption.fontMetrics().horizontalAdvance("Worst cases") + 12)
        caption.setMinimumHeight(field.sizeHint().height())
        field.setAccessibleName(name)
        for part in (caption, field):
            part.setToolTip(tooltip(_TIPS[name]))
        form.addRow(caption, field)
    return holder
