"""The bar above a table: row actions, periods across, and the filter."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QToolBar, QWidget

from domain.data.tables import SETTINGS
from domain.wording import listing
from gui import preferences
from gui.editor.layouts.period_sheet import can_spread
from gui.editor.layouts.timing_columns import TIMING_COLUMNS
from gui.editor.panels.table_actions import TableActions
from gui.editor.view.grid import TableGrid
from gui.look import theme
from gui.widgets import button, named, select, set_choices, tooltip
from gui.widgets.layouts import Grow, row
from gui.work.timers import DelayedCall

_TYPING_PAUSE_MS = 120


class TableTools(QWidget):
    def __init__(self, grid: TableGrid, actions: TableActions) -> None:
        super().__init__()
        self._grid, self._model = grid, grid.table_model
        self._is_settings = self._model.sheet.table.holds_settings
        bar = QToolBar(iconSize=QSize(17, 17))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addActions(
            [actions.add, actions.duplicate, actions.delete, actions.fill_down, actions.scale]
        )
        self.across = QCheckBox("Periods across")
        self.across.setToolTip("Show one column for each period")
        self.value = named(QComboBox(), "The figure shown across the periods")
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter rows")
        self.filter.addAction(
            theme.icon("filter-outline", "faint"), QLineEdit.ActionPosition.LeadingPosition
        )
        self.filter.setFixedWidth(140)
        self.show_all = button("", self._show_all, "close", "flat", "Show all rows")
        self.all_columns = QCheckBox("All settings" if self._is_settings else "All columns")
        self.all_columns.clicked.connect(self._toggle_all_columns)
        choices = self.show_all, self.all_columns, self.across, self.value, self.filter
        self.setLayout(row(Grow(bar), *choices))
        self._typing_timer = DelayedCall(self, _TYPING_PAUSE_MS, self._filter)
        self.filter.textChanged.connect(self._typing_timer.schedule)
        self.filter.returnPressed.connect(self._finish_typing)
        self.across.clicked.connect(self._spread)
        self.value.activated.connect(self._spread)
        self._model.refreshed.connect(self._refresh)
        self._refresh()

    def _finish_typing(self) -> None:
        self._filter()
        self._grid.setFocus()

    def _filter(self) -> None:
        self._typing_timer.stop()
        if self.filter.text() != self._model.arrangement.words:
            self._model.arrange(replace(self._model.arrangement, words=self.filter.text()))
            self._grid.select(0, max(self._grid.currentIndex().column(), 0))

    def _show_all(self) -> None:
        self._model.arrange(replace(self._model.arrangement, words="", only=()))

    def _spread(self) -> None:
        self._grid.commit()
        preferences.set_periods_across(self._model.table, self.across.isChecked())
        self._model.spread(self.value.currentData() if self.across.isChecked() else None)

    def _toggle_all_columns(self) -> None:
        self._grid.commit()
        preferences.set_shows_all(self._model.table, self.all_columns.isChecked())
        self._model.show_all_columns(self.all_columns.isChecked())

    def _refresh(self) -> None:
        model = self._model
        if not self._typing_timer.isActive():
            self.filter.setText(model.arrangement.words)
        self.show_all.setText(f"{len(model.order):,} of {len(model.sheet.rows):,}")
        self.show_all.setVisible(model.arrangement.filters)
        columns = {each.name: each for each in (*model.sheet.table.columns, *TIMING_COLUMNS)}
        declared = SETTINGS if self._is_settings else columns
        rare = [declared[name].title for name in model.rare_columns]
        set_choices(self.value, {column.name: column.title for column in model.spreadable})
        self.all_columns.setVisible(bool(rare))
        self.all_columns.setChecked(model.shows_all_columns)
        self.all_columns.setToolTip(tooltip(f"Also show {listing(rare)}."))
        has_periods = len(model.sheet.chain.rows("periods")) != 1 or bool(model.across)
        self.across.setVisible(can_spread(model.table) and has_periods)
        self.across.setChecked(bool(model.across))
        self.value.setVisible(bool(model.across) and self.value.count() > 1)
        if model.across:
            select(self.value, model.across)
