"""The settings of each way to make scenarios."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from domain import wording
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.run import Run
from domain.results.statuses import run_title
from domain.scenarios.recipes import (
    COST_RANGE,
    DEMAND_RANGE,
    FREIGHT_RANGE,
    MOST_SCENARIOS,
    Grid,
    Sample,
    peaked,
    spaced,
)
from domain.scenarios.trial import LEAST_SAMPLE
from gui.widgets import label, tooltip, typed_over
from gui.widgets.layouts import row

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

    def integer(self, value: int, least: int, most: int, prefix: str = "") -> QSpinBox:
        box = QSpinBox(minimum=least, maximum=most, value=value, prefix=prefix)
        box.valueChanged.connect(self.changed)
        return typed_over(box)

    def percent(self, share: float, least: float = 0, prefix: str = "") -> QDoubleSpinBox:
        box = QDoubleSpinBox(
            decimals=1, minimum=100 * least, maximum=100, prefix=prefix, suffix="%"
        )
        box.setValue(100 * share)
        box.valueChanged.connect(self.changed)
        return typed_over(box)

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
    """The fields for one dimension of the grid."""

    def __init__(
        self,
        form: Form,
        title: str,
        reach: float,
        levels: Sequence[float],
        weights: Sequence[float],
    ) -> None:
        self._title, self.weights = title, QLineEdit()
        self.count = form.integer(len(levels), 1, 25)
        self.reach = form.percent((max(levels) - min(levels)) / 2 or reach, prefix="± ")
        form.add_heading(title)
        meaning = "How many, evenly spaced, and how far the outer ones are from the base data."
        form.add("Levels", meaning, self.count, self.reach)
        self.reach.setAccessibleName("Range")
        form.add(
            "Weights", "How likely each level is, from the lowest to the highest.", self.weights
        )
        self._show_weights(weights or peaked(len(levels)))
        self.count.valueChanged.connect(self._suggest_weights)
        self.weights.textChanged.connect(form.changed)

    def _suggest_weights(self) -> None:
        self._show_weights(peaked(self.count.value()))

    def _show_weights(self, weights: Sequence[float]) -> None:
        self.weights.setText("  ".join(f"{weight:g}" for weight in weights))

    def levels(self) -> tuple[float, ...]:
        return spaced(self.count.value(), self.reach.value() / 100)

    def typed_weights(self) -> tuple[float, ...]:
        text = self.weights.text().replace(";", " ").replace(", ", " ").replace("%", " ")
        # If spaces separate the numbers, a remaining comma is a decimal sign.
        words = text.replace(",", "." if len(text.split()) > 1 else " ").split()
        try:
            return tuple(map(float, words))
        except ValueError:
            raise InputError(
                f"{self._title}: type the weights as numbers, such as 1 2 1."
            ) from None


def _has_freight(chain: Chain) -> bool:
    return bool(chain.rows("lanes") or chain.rows("deliveries"))


def _first_grid(chain: Chain) -> Grid:
    """The default grid varies demand, and purchase costs or else freight."""
    if chain.rows("vendors"):
        return Grid()
    freight = spaced(3 if _has_freight(chain) else 1, FREIGHT_RANGE)
    return Grid(cost_levels=(1.0,), freight_levels=freight)


class GridForm(Form):
    def __init__(self, chain: Chain, grid: Grid | None = None) -> None:
        super().__init__("Every level of demand with every level of each kind of cost.")
        grid = grid or _first_grid(chain)
        self.demand = _Levels(self, "Demand", DEMAND_RANGE, grid.demand_levels, grid.demand_weights)
        self.costs = _Levels(
            self, "Purchase costs", COST_RANGE, grid.cost_levels, grid.cost_weights
        )
        self.freight = _Levels(
            self, "Freight", FREIGHT_RANGE, grid.freight_levels, grid.freight_weights
        )
        self.no_corners = QCheckBox("Leave out both lowest and both highest")
        meaning = "Of demand and purchase costs, as the paper does: its 5×5 grid has 23 scenarios."
        self.no_corners.setToolTip(tooltip(meaning))
        self.no_corners.setChecked(not grid.corners)
        self.no_corners.toggled.connect(self.changed)
        self.add_heading("Corners")
        self.rows.addRow(self.no_corners)

    def recipe(self) -> Grid:
        levels = self.demand.levels(), self.costs.levels()
        weights = self.demand.typed_weights(), self.costs.typed_weights()
        freight = self.freight.levels(), self.freight.typed_weights()
        return Grid(*levels, *weights, not self.no_corners.isChecked(), *freight)


class SampleForm(Form):
    """It starts from the project's recipe, so that a design is tested on futures of its kind."""

    def __init__(self, chain: Chain, usual: Sample) -> None:
        super().__init__("Random futures. About two in three fall within each spread.")
        self.fields: dict[str, Spin] = {
            "count": self.integer(usual.count, 1, MOST_SCENARIOS),
            "seed": self.integer(usual.seed, 0, 999_999, "seed "),
            "growth": self.percent(usual.growth, -0.99),
            "outage_probability": self.percent(usual.outage_probability),
            "outage_periods": self.integer(usual.outage_periods, 1, 999, "for "),
        }
        for name, value in vars(usual).items():
            if name.endswith("spread"):
                self.fields[name] = self.percent(value, prefix="± ")
            elif name.endswith("correlation"):
                self.fields[name] = self.percent(value, -1, "link ")
        self.fields["outage_periods"].setSuffix(" period(s)")
        self._lay_out(chain)

    def _lay_out(self, chain: Chain) -> None:
        """Leave out the fields for what the chain does not have."""

        def add(title: str, meaning: str, *names: str) -> None:
            self.add(title, meaning, *(self.fields[name] for name in names))

        linked = (
            "The spread, the same in all periods; and the link to demand: 100% moves with it, "
            "0 on its own, -100% against it."
        )
        add("Scenarios", "How many to draw. The same seed draws the same ones.", "count", "seed")
        self.add_heading("Demand")
        add("Spread", "How uncertain the first period's demand is.", "demand_spread")
        meaning = "On top of the base data, and how uncertain that is."
        add("Growth per period", meaning, "growth", "growth_spread")
        add("Each market", "The further spread of each product in each market.", "product_spread")
        self.add_heading("Costs" if chain.is_cost_study else "Prices and costs")
        if not chain.is_cost_study:
            add("Prices", linked, "price_spread", "price_correlation")
        add("Freight", "The spread of the cost of all lanes and deliveries.", "freight_spread")
        if chain.rows("vendors"):
            add("Purchases", linked, "cost_spread", "cost_correlation")
            meaning = "The chance that each vendor stops delivering once, and for how many periods."
            add("Vendor outage", meaning, "outage_probability", "outage_periods")

    def recipe(self) -> Sample:
        values = {
            name: field.value() if isinstance(field, QSpinBox) else round(field.value() / 100, 6)
            for name, field in self.fields.items()
        }
        return Sample(**values)  # type: ignore[arg-type]


class ReduceForm(Form):
    def __init__(self, present: int) -> None:
        super().__init__(
            "Fewer scenarios solve faster. Those that best represent all are kept, and each "
            "takes over the probability of those nearest to it. Events keep their chances, but a "
            "rare outage that is no event may be lost."
        )
        self.count = self.integer(max(1, min(10, present // 2)), 1, max(present, 1))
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
        self.count = self.integer(100, LEAST_SAMPLE, MOST_SCENARIOS)
        self.add("Design of", "The run whose design is tested.", self.designs)
        self.add("Fresh futures", "Four times as many halve the confidence interval.", self.count)

    @property
    def run(self) -> Run | None:
        return self._runs[self.designs.currentIndex()] if self._runs else None
