"""The small widgets that every page uses. `gui.widgets.layouts` arranges them."""

from gui.widgets.choice_box import ChoiceBox, select, set_choices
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
    show_text,
    text_list,
    tooltip,
    typed_over,
)
from gui.widgets.lazy import LazyWidget
from gui.widgets.panels import Banner, Card, EmptyState, Stat, Tile
