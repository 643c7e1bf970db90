import re
from pathlib import Path

from PySide6.QtGui import QIcon

from gui.look import theme

FOLDER = Path(theme.__file__).with_name("icons")
SOURCE = "\n".join(file.read_text("utf-8") for file in FOLDER.parents[1].rglob("*.py"))


def test_each_icon_is_used_and_each_that_is_named_is_there():
    files = {file.stem for file in FOLDER.glob("*.svg")}
    assert [name for name in files if f'"{name}"' not in SOURCE] == []
    named = re.findall(r'(?:icon[=(]|IconLabel\()"([\w-]+)"|"([\w-]+-outline)"', SOURCE)
    assert {"".join(parts) for parts in named} - files == set()


def test_an_icon_follows_the_theme_and_fades_when_disabled(qapp):
    def middle(mode=QIcon.Mode.Normal):
        return icon.pixmap(24, mode).toImage().pixelColor(12, 12).name()

    icon = theme.icon("stop", "accent")
    try:
        theme.apply("dark")
        assert (middle(), middle(QIcon.Mode.Disabled)) == (
            theme.COLOURS["accent"][1],
            theme.COLOURS["faint"][1],
        )
    finally:
        theme.apply("light")
    assert middle() == theme.COLOURS["accent"][0]
