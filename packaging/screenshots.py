"""Makes the manual's screenshots from the examples: python packaging/screenshots.py"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication, QWidget

if TYPE_CHECKING:
    from domain.data.chain import Chain

ROOT = Path(__file__).resolve().parents[1]
SIZE = (1280, 720)
CUSTOMERS = 800
COUNTRIES = {"FR", "DE", "BE", "NL", "LU", "CH", "AT", "CZ", "PL", "IT", "SI", "SK", "HU"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("--dark", action="store_true")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    sys.path.insert(0, str(ROOT))
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QT_SCALE_FACTOR"] = "2"
    with tempfile.TemporaryDirectory() as settings:
        # Whoever runs this keeps their own settings, and those do not show in the pictures.
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, settings)
        QStandardPaths.setTestModeEnabled(True)
        take_all(arguments.folder, arguments.dark)


def take_all(folder: Path, dark: bool) -> None:
    from api.studies.evaluate import evaluate
    from domain import examples
    from domain.project import Project
    from domain.results.run import SolveSettings
    from gui import app
    from gui.look import theme
    from gui.window import Window
    from solver.chains import solve

    app.make_application()
    theme.apply("dark" if dark else "light")
    window = Window()
    window.showNormal()
    window.resize(*SIZE)
    settings = SolveSettings(time_limit=120, workers=1)
    window.exchange.open_example("distributor")
    window.document.check_now()
    take(window, folder / "data.png")
    ebike = examples.build("ebike")
    window.document.load(Project(ebike, runs=(solve(ebike, settings),)))
    for page in ("diagrams", "results"):
        window.pages.show_page(page)
        take(window, folder / f"{page}.png")
    large = large_study()
    today = evaluate(large, today=True, workers=1)
    window.document.load(Project(large, runs=(today, solve(large, settings))))
    window.pages.show_page("results")
    take(window, folder / "map.png")
    window.recovery.discard()


def large_study() -> "Chain":
    """The made-up distributor, with a customer in each of the largest towns of its countries."""
    from domain import examples
    from domain.data.chain import make_row
    from domain.greenfield.towns import all_towns
    from domain.places.location import Location

    inside = (
        town
        for town in all_towns().locations
        if town.country_code in COUNTRIES and town.latitude > 43 and town.longitude > -5
    )
    towns: dict[str, Location] = {}
    while len(towns) < CUSTOMERS:
        town = next(inside)
        towns.setdefault(town.name, town)
    sizes = {name: town.population**0.7 for name, town in towns.items()}
    pallets = 110_000 / sum(sizes.values())
    markets = [
        make_row("markets", market=name, latitude=town.latitude, longitude=town.longitude)
        for name, town in towns.items()
    ]
    demand = [
        make_row("demand", product="Pallet", market=name, quantity=round(pallets * size, 0))
        for name, size in sizes.items()
    ]
    chain = examples.build("distributor").with_rows("scenarios", ()).with_rows("factors", ())
    for plant in (0, 1):  # both are needed anyway, and “forced open” would clutter the map
        chain = chain.with_cell("plants", plant, "force", None)
    chain = chain.with_cell("deliveries", 0, "max_distance", None)
    return chain.with_rows("markets", markets).with_rows("demand", demand)


def take(window: QWidget, path: Path) -> None:
    from gui.work import tasks

    if focused := QApplication.focusWidget():
        focused.clearFocus()
    for _ in range(5):  # a page lays itself out, asks for its charts, and then paints them
        time.sleep(0.1)
        QApplication.processEvents()
        window.grab()
        tasks.wait_for_all()
    if not window.grab().save(str(path)):
        raise SystemExit(f"{path} could not be written.")
    print(path)


if __name__ == "__main__":
    main()
