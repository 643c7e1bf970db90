"""What is remembered between launches, apart from projects."""

import json
import os
from pathlib import Path
from typing import Any, cast

from PySide6.QtCore import QByteArray, QLocale, QSettings, QStandardPaths

from gui.look.theme import Mode
from storage.api import NumberFormat

_RECENT_FILES = 8
_RECENT_EXPORTS = 8


def data_folder(roaming: bool = False) -> Path:
    """The folder for the log and the recovery copies. On Windows it is local to the computer."""
    places = QStandardPaths.StandardLocation
    place = places.AppDataLocation if roaming else places.AppLocalDataLocation
    return Path(QStandardPaths.writableLocation(place))


def theme_mode() -> Mode:
    mode = QSettings().value("theme")
    return cast(Mode, mode) if mode in ("light", "dark") else "system"


def set_theme_mode(mode: Mode) -> None:
    QSettings().setValue("theme", mode)


def chosen_number_format() -> NumberFormat | None:
    chosen = QSettings().value("number_format")
    return next((each for each in NumberFormat if each.value == chosen), None)


def number_format() -> NumberFormat:
    system = NumberFormat.COMMA if QLocale().decimalPoint() == "," else NumberFormat.POINT
    return chosen_number_format() or system


def set_number_format(chosen: NumberFormat | None) -> None:
    QSettings().setValue("number_format", chosen.value if chosen else "")


def recent_files() -> list[Path]:
    names = cast(list[str], QSettings().value("recent", [], list))
    return [Path(name) for name in names if name]


def add_recent_file(path: Path) -> None:
    others = [each for each in recent_files() if each != path]
    QSettings().setValue("recent", [str(each) for each in [path, *others][:_RECENT_FILES]])
    set_last_folder(path.parent)


def last_folder() -> Path:
    """If that folder cannot be reached, this gives Documents or the home folder."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (str(QSettings().value("folder", "")), documents)
    return Path(next(filter(os.path.isdir, folders), Path.home()))


def set_last_folder(folder: Path) -> None:
    QSettings().setValue("folder", str(folder.absolute()))


def slide_template() -> str:
    """The path of the template that slides were last made on, or ""."""
    return str(QSettings().value("slide_template", ""))


def set_slide_template(path: str) -> None:
    QSettings().setValue("slide_template", path)


def shows_periods_across(table: str) -> bool:
    return bool(QSettings().value(f"layout/across/{table}", False, bool))


def set_periods_across(table: str, across: bool) -> None:
    QSettings().setValue(f"layout/across/{table}", across)


def layout(name: str) -> QByteArray:
    saved = QSettings().value(f"layout/{name}")
    return saved if isinstance(saved, QByteArray) else QByteArray()


def set_layout(name: str, state: QByteArray) -> None:
    QSettings().setValue(f"layout/{name}", state)


def shows_all(what: str) -> bool:
    """Whether all columns of the table `what` are shown or, for "tables", all tables."""
    return bool(QSettings().value(f"unfolded/{what}", False, bool))


def set_shows_all(what: str, is_wanted: bool) -> None:
    QSettings().setValue(f"unfolded/{what}", is_wanted)


def record_choices() -> list[Any]:
    """The choices for the latest kinds of shipment export, the newest first."""
    try:
        found = json.loads(str(QSettings().value("record_choices", "[]")))
    except ValueError:
        return []
    return found if isinstance(found, list) else []


def add_record_choices(choices: Any) -> None:
    others = [each for each in record_choices() if each != choices]
    QSettings().setValue("record_choices", json.dumps([choices, *others][:_RECENT_EXPORTS]))
