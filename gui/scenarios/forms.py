"""The settings of each way to make scenarios."""

from collections.abc import Sequence

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from domain.data.problems import InputError
from domain.results.run import Run
from domain.scenarios.recipes import (
    COST_RANGE,
    DEMAND_RANGE,
    MOST_SCENARIOS,
    Grid,
    Sample,
    peaked,
    spaced,
)
from domain.scenarios.trial import LEAST_SAMPLE
from domain.text import wording
from domain.text.statuses import run_title
from gui.widgets import label, row, tooltip

Spin = QSpinBox | QDoubleSpinBox


class Form(QWidget):
    changed = Signal()

    def __init__(self, purpose: str) -> None:
        super().__init__()
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(2, 12, 2, 0)
        self.rows.setVerticalSpacing(6)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        explanation = label(purpose, "muted", wrap=True)
        explanation.setContentsMargins(0, 0, 0, 8)
        self.rows.addRow(explanation)

    def whole(self, value: int, least: int, most: int, prefix: str = "") -> QSpinBox:
        box = QSpinBox(minimum=least, maximum=most, value=value, prefix=prefix)
        box.valueChanged.connect(self.changed)
        return box

    def percent(self, share: float, least: float = 0, prefix: str = "") -> QDoubleSpinBox:
        box = QDoubleSpinBox(
            decimals=1, minimum=100 * least, maximum=100, prefix=prefix, suffix="%"
        )
        box.setValue(100 * share)
        box.valueChanged.connect(self.changed)
        return box

    def add(self, title: str, meaning: str, *fields: QWidget) -> None:
        caption = label(title)
        caption.setBuddy(fields[0])
        for widget in (caption, *fields):
            widget.setToolTip(tooltip(meaning))
        for field in fields:
            field.setAccessibleName(title)
        self.rows.addRow(caption, row(*fields))

    def add_heading(self, text: str) -> None:
        heading = label(text, "strong")
        heading.setContentsMargins(0, 8, 0, 0)
        self.rows.addRow(heading)


class _Levels:
    """One side of the grid."""

    def __init__(self, form: Form, title: str, reach: float) -> None:
        self._title = title
        self.count, self.reach = form.whole(5, 1, 25), form.percent(reach, prefix="± ")
        self.weights = QLineEdit()
        form.add_heading(title)
        form.add("Levels", "How many, evenly spaced.", self.count)
        form.add("Range", "How far the highest and the lowest are from the base data.", self.reach)
        form.add(
            "Weights", "How likely each level is, from the lowest to the highest.", self.weights
        )
        self._suggest_weights()
        self.count.valueChanged.connect(self._suggest_weights)
        self.weights.textChanged.connect(form.changed)

    def _suggest_weights(self) -> None:
        self.weights.setText("  ".join(f"{weight:g}" for weight in peaked(self.count.value())))

    def levels(self) -> tuple[float, ...]:
        return spaced(self.count.value(), self.reach.value() / 100)

    def typed_weights(self) -> tuple[float, ...]:
        text = self.weights.text().replace(";", " ").replace(", ", " ").replace("%", " ")
        # Between words, a comma that is left is a decimal sign.
        words = (
            text.replace(",", ".").split()
            if len(text.split()) > 1
            else text.replace(",", " ").split()
        )
        try:
            return tuple(map(float, words))
        except ValueError:
            raise InputError(
                f"{self._title}: type the weights as numbers, such as 1 2 1."
            ) from None


class GridForm(Form):
    def __init__(self) -> None:
        super().__init__("Every level of demand with every level of raw material costs.")
        self.demand = _Levels(self, "Demand", DEMAND_RANGE)
        self.costs = _Levels(self, "Raw material costs", COST_RANGE)
        self.no_corners = QCheckBox("Leave out both lowest and both highest")
        self.no_corners.setToolTip(tooltip("As the paper does: its 5×5 grid has 23 scenarios."))
        self.no_corners.toggled.connect(self.changed)
        self.add_heading("Corners")
        self.rows.addRow(self.no_corners)

    def recipe(self) -> Grid:
        levels = self.demand.levels(), self.costs.levels()
        weights = self.demand.typed_weights(), self.costs.typed_weights()
        return Grid(*levels, *weights, corners=not self.no_corners.isChecked())


class SampleForm(Form):
    """It remembers its settings, so that a design is later tested on futures of the same kind."""

    def __init__(self) -> None:
        super().__init__("Random futures. About two in three fall within each spread.")
        usual = Sample()
        self.fields: dict[str, Spin] = {
            "count": self.whole(usual.count, 1, MOST_SCENARIOS),
            "seed": self.whole(usual.seed, 0, 999_999, "seed "),
            "growth": self.percent(usual.growth, -0.99),
            "outage_probability": self.percent(usual.outage_probability),
            "outage_periods": self.whole(usual.outage_periods, 1, 999, "for "),
        }
        for name, value in vars(usual).items():
            if name.endswith("spread"):
                self.fields[name] = self.percent(value, prefix="± ")
            elif name.endswith("correlation"):
                self.fields[name] = self.percent(value, -1)
        self.fields["outage_periods"].setSuffix(" period(s)")
        self._lay_out()
        for name, field in self.fields.items():
            field.setValue(QSettings().value(f"sample/{name}", field.value(), type(field.value())))  # type: ignore[arg-type]

    def _lay_out(self) -> None:
        def add(title: str, meaning: str, *names: str) -> None:
            self.add(title, meaning, *(self.fields[name] for name in names))

        tied = "Correlation: 100% moves with demand, 0 on its own, -100% against it."
        add("Scenarios", "How many to draw. The same seed draws the same ones.", "count", "seed")
        self.add_heading("Demand")
        add("Spread", "How unsure the first period's demand is.", "demand_spread")
        add(
            "Growth per period",
            "On top of the base data, and how unsure that is.",
            "growth",
            "growth_spread",
        )
        add("Each product", "The further spread of each product in each market.", "product_spread")
        for kind, heading in (("price", "Prices"), ("cost", "Raw materials")):
            self.add_heading(heading)
            add(
                "Spread" if kind == "price" else "Spread of costs",
                "The same in all periods.",
                f"{kind}_spread",
            )
            add("Link to demand", tied, f"{kind}_correlation")
        meaning = "The chance that each vendor stops delivering once, and for how many periods."
        add("Vendor outage", meaning, "outage_probability", "outage_periods")

    def recipe(self) -> Sample:
        values = {
            name: field.value() if isinstance(field, QSpinBox) else field.value() / 100
            for name, field in self.fields.items()
        }
        return Sample(**values)  # type: ignore[arg-type]

    def remember(self) -> None:
        for name, field in self.fields.items():
            QSettings().setValue(f"sample/{name}", field.value())


class ReduceForm(Form):
    def __init__(self, present: int) -> None:
        super().__init__(
            "Fewer scenarios solve faster. Those that best stand for all are kept, and each "
            "takes over the probability of those nearest to it. A rare outage may not be kept."
        )
        self.count = self.whole(max(1, min(10, present // 2)), 1, max(present, 1))
        self.count.setSuffix(f" of {present:,}")
        self.add("Keep", "How many scenarios stay.", self.count)


class TrialForm(Form):
    def __init__(self, runs: Sequence[Run], shown: Run | None) -> None:
        super().__init__(
            "A design looks best in the futures that it was chosen for. Try it on new ones, drawn "
            "from the base data as set under Sample. Your data does not change."
        )
        self._runs = [run for run in reversed(runs) if run.design is not None]
        self.designs = QComboBox(minimumContentsLength=16)
        self.designs.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.designs.view().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        for run in self._runs:
            self.designs.addItem(f"{run_title(run)}, {wording.local_time(run.created)}")
        self.designs.setCurrentIndex(
            next((i for i, run in enumerate(self._runs) if run is shown), 0)
        )
        self.designs.currentIndexChanged.connect(self.changed)
        self.count = self.whole(100, LEAST_SAMPLE, MOST_SCENARIOS)
        self.add("Design of", "The run whose design is tested.", self.designs)
        self.add("Fresh futures", "Four times as many halve the confidence interval.", self.count)

    @property
    def run(self) -> Run | None:
        return self._runs[self.designs.currentIndex()] if self._runs else None
