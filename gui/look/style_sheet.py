"""The style sheet. Widgets choose a look with the properties `role` and `tone`."""

from collections.abc import Mapping
from pathlib import Path
from string import Template

_SHEET = Template("""
QToolTip { background: $surface; color: $text; border: 1px solid $border; padding: 5px; }
QMenuBar { background: $sidebar; border-bottom: 1px solid $border; padding: 1px 4px; }
QMenuBar::item { padding: 4px 9px; border-radius: 4px; background: transparent; }
QMenuBar::item:selected, QMenu::item:selected { background: $accent_soft; color: $text; }
QMenu { background: $surface; border: 1px solid $border; padding: 4px; }
QMenu::item { padding: 5px 24px 5px 12px; border-radius: 4px; }
QMenu::item:disabled { color: $faint; }
QMenu::icon, QMenu::indicator { margin-left: 8px; }
QMenu::separator { height: 1px; background: $grid; margin: 4px 6px; }
QStatusBar { background: $sidebar; border-top: 1px solid $border; color: $muted; }
QStatusBar QProgressBar { background: $border; }
QStatusBar::item { border: none; }

QLabel[role="title"] { font-size: 16pt; font-weight: 600; }
QLabel[role="heading"] { font-size: 11pt; font-weight: 600; }
QLabel[role="figure"] { font-size: 17pt; font-weight: 600; }
QLabel[role="hero"] { font-size: 24pt; font-weight: 700; }
QLabel[role="strong"] { font-weight: 600; }
QLabel[role="muted"], QLabel[role="caption"] { color: $muted; }
QLabel[role="caption"] { font-size: 9pt; }
QLabel[role="badge"] { border-radius: 8px; padding: 2px 8px; font-size: 9pt; font-weight: 600;
    background: $raised; color: $muted; }
QFrame[role="card"] { background: $surface; border: 1px solid $border; border-radius: 8px; }
QFrame[role="banner"] { background: $raised; border-radius: 6px; }
QFrame[role="sidebar"] { background: $sidebar; border-right: 1px solid $border; }

QPushButton { background: $surface; border: 1px solid $border; border-radius: 6px;
    padding: 5px 13px; min-height: 18px; outline: none; }
QPushButton:hover { background: $raised; }
QPushButton:pressed, QPushButton:checked { background: $accent_soft; }
QPushButton:focus { border-color: $accent; }
QPushButton:disabled { color: $faint; background: $window; }
QPushButton[role="primary"] { background: $accent; color: $on_accent; border-color: $accent;
    font-weight: 600; }
QPushButton[role="primary"]:hover, QPushButton[role="primary"]:focus { border-color: $text; }
QPushButton[role="primary"]:disabled { background: $raised; color: $faint; border-color: $border; }
QPushButton[role="icon"] { padding: 4px 6px; }
QPushButton[role="tile"] { border-radius: 8px; padding: 0; }
QPushButton[role="tile"]:hover { border-color: $accent; background: $surface; }
QPushButton[role="flat"] { border-color: transparent; background: transparent; color: $accent;
    padding: 3px 7px; }
QPushButton[role="flat"]:hover { background: $accent_soft; }
QPushButton[role="flat"]:focus { border-color: $accent; }
QPushButton[role="flat"]:disabled { color: $faint; }
QPushButton[role="segment"] { border-color: transparent; background: transparent; color: $muted;
    padding: 2px 11px; border-radius: 11px; }
QPushButton[role="segment"]:hover { color: $text; }
QPushButton[role="segment"]:checked { background: $accent_soft; color: $accent; }
QPushButton[role="segment"]:focus { border-color: $accent; }
QPushButton::menu-indicator { image: url("$art/down.svg"); width: 12px; right: 4px;
    subcontrol-position: right center; }
QToolButton { border: 1px solid transparent; border-radius: 6px; padding: 4px; }
QToolButton:hover { background: $grid; }
QToolButton:pressed, QToolButton:checked { background: $accent_soft; }
QToolButton:focus { border-color: $accent; }
QToolButton::menu-indicator { image: none; }
QToolBar { border: none; background: transparent; spacing: 2px; }

QLineEdit, QComboBox, QAbstractSpinBox { background: $surface; border: 1px solid $border;
    border-radius: 6px; padding: 4px 7px; min-height: 18px; }
QLineEdit:focus, QComboBox:focus, QAbstractSpinBox:focus { border-color: $accent; }
QLineEdit:disabled, QComboBox:disabled, QAbstractSpinBox:disabled { color: $faint;
    background: $window; }
QAbstractSpinBox { padding: 3px 5px 2px 5px; }
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: none; width: 22px; }
QComboBox::down-arrow, QAbstractSpinBox::down-arrow { image: url("$art/down.svg"); width: 12px; }
QAbstractSpinBox::up-arrow { image: url("$art/up.svg"); width: 12px; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button { border: none; width: 20px; }
QComboBox QAbstractItemView { border: 1px solid $border; border-radius: 0; }
QTableView QLineEdit, QTableView QComboBox { border: 2px solid $accent; border-radius: 0;
    padding: 0 4px; min-height: 0; }
QAbstractItemView QComboBox[role="cell"] { border: 1px solid transparent; border-radius: 0;
    background: transparent; color: $accent; padding: 0 4px; min-height: 0; }
QAbstractItemView QComboBox[role="cell"]:focus { border-color: $accent; }
QAbstractItemView QComboBox[role="cell"]:disabled { color: $faint; }
QTableView QComboBox QLineEdit { border: none; padding: 0; }
QCheckBox::indicator, QAbstractItemView::indicator { width: 14px;
    height: 14px; border: 1px solid $faint; border-radius: 4px; background: $surface; }
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked {
    background: #2f74dc; border-color: #2f74dc; image: url("$art/tick.svg"); }
QCheckBox::indicator:focus { border-color: $text; }
QCheckBox::indicator:disabled { background: $border; border-color: $border; }

QTableView, QTreeView, QListView, QTextEdit, QPlainTextEdit { background: $surface;
    border: 1px solid $border; gridline-color: $grid; outline: none;
    selection-background-color: $accent_soft; selection-color: $text; }
QListView, QTextEdit, QPlainTextEdit { border-radius: 6px; }
QListView::item, QTreeView::item { padding: 4px; }
QListView::item:selected, QTreeView::item:selected { background: $accent_soft; color: $text; }
QAbstractItemView[role="bare"] { border: none; background: transparent; }
QHeaderView { background: $surface; border: none; }
QHeaderView::section, QTableCornerButton::section { background: $raised; color: $muted;
    border: none; border-right: 1px solid $grid; border-bottom: 1px solid $border;
    padding: 4px 7px; }
QHeaderView::section:vertical { border-bottom-color: $grid; color: $faint; padding: 0 7px; }
QHeaderView::section:checked { color: $accent; }
QHeaderView::up-arrow { image: url("$art/up.svg"); width: 12px; }
QHeaderView::down-arrow { image: url("$art/down.svg"); width: 12px; }

QTabWidget::pane { border: none; border-top: 1px solid $border; top: -1px; }
QTabBar { qproperty-drawBase: 0; outline: none; }
QTabBar::tab { background: transparent; color: $muted; padding: 7px 13px;
    border-bottom: 2px solid transparent; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $accent; border-bottom-color: $accent; }
QTabBar::tab:selected:focus { background: $accent_soft; }
QTabBar::tab:disabled { color: $faint; }
QProgressBar { background: $grid; border: none; border-radius: 3px; max-height: 6px;
    color: transparent; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollArea { border: none; background: transparent; }
QAbstractScrollArea::corner { background: transparent; }
QSplitter::handle { background: transparent; }
QFileDialog { backward-icon: url("$art/left.svg"); forward-icon: url("$art/right.svg");
    filedialog-parent-directory-icon: url("$art/up.svg"); }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QScrollBar { background: transparent; border: none; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 3px; }
QScrollBar::handle:vertical { min-height: 32px; }
QScrollBar::handle:horizontal { min-width: 32px; }
QScrollBar::handle:hover { background: $faint; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }

QToolButton[role="page"] { color: $muted; padding: 7px 0 5px 0; border-radius: 8px;
    font-size: 9pt; }
QToolButton[role="page"]:hover { background: $border; }
QToolButton[role="page"]:checked { background: $accent_soft; color: $accent; font-weight: 600; }
""")
_TONE = Template("""
QLabel[tone="$tone"] { color: $strong; }
QLabel[role="badge"][tone="$tone"] { color: $strong; background: $soft; }
QFrame[role="banner"][tone="$tone"] { background: $soft; }
""")


def style_sheet(colours: Mapping[str, str]) -> str:
    tones = (
        _TONE.substitute(tone=tone, strong=colours[tone], soft=colours[f"{tone}_soft"])
        for tone in ("accent", "good", "warning", "error", "changed")
    )
    art = Path(__file__).with_name("art").as_posix()
    return _SHEET.substitute(colours, art=art) + "".join(tones)
