"""The small widgets that every page uses."""

from gui.widgets.choice_box import ChoiceBox
from gui.widgets.controls import (
    IconLabel,
    button,
    icon_button,
    label,
    menu_button,
    menu_text,
    named,
    popup_menu,
    set_tone,
    text_list,
    tooltip,
    typed_over,
)
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, column, row, scrolling
from gui.widgets.lazy import LazyWidget
from gui.widgets.panels import Banner, Card, EmptyState, Stat, Tile
