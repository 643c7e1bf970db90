"""Studies that are entered from New, key by key."""

import re

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QTableView, QTabWidget, QWidget

from api.studies import evaluate
from domain.data.problems import Place
from domain.data.settings import SETTINGS
from gui.solving.design_dialog import DesignDialog
from gui.solving.runner import runner_for
from gui.work import tasks
from reporting.diagrams.diagram import build
from reporting.diagrams.view import KINDS, View
from tests.support import verify

# The depot problem of H. P. Williams, Model Building in Mathematical Programming.
SITES = {  # kind, level today, closing cost, force; capacity and cost
    "Liverpool": ("\t1\t\tyes", "150000"),
    "Brighton": ("\t1\t\tyes", "200000"),
    "Newcastle": ("depot\t1\t-10000", "70000"),
    "Birmingham": ("depot\t1\t\tyes", "50000"),
    "London": ("depot\t1\t\tyes", "100000"),
    "Exeter": ("depot\t1\t-5000", "40000"),
    "Bristol": ("depot", "30000\t12000"),
    "Northampton": ("depot", "25000\t4000"),
}
DEMAND = {"C1": 50000, "C2": 10000, "C3": 40000, "C4": 35000, "C5": 60000, "C6": 20000}
COSTS = {
    "Liverpool": "Newcastle .5 Birmingham .5 London 1 Exeter .2 Bristol .6 Northampton .4 "
    "C1 1 C3 1.5 C4 2 C6 1",
    "Brighton": "Birmingham .3 London .5 Exeter .2 Bristol .4 Northampton .3 C1 2",
    "Newcastle": "C2 1.5 C3 .5 C4 1.5 C6 1",
    "Birmingham": "C1 1 C2 .5 C3 .5 C4 1 C5 .5",
    "London": "C2 1.5 C3 2 C5 .5 C6 1.5",
    "Exeter": "C3 .2 C4 1.5 C5 .5 C6 1.5",
    "Bristol": "C1 1.2 C2 .6 C3 .5 C5 .3 C6 .8",
    "Northampton": "C2 .4 C4 .5 C5 .6 C6 .9",
}


def start(user, *yes):
    user.says_yes_to = yes
    user.click(user.window.welcome.tiles["new"])


def then(user, table, text):
    user.click(user.page.next)
    assert user.page.table == table
    user.type(text)


def titles(user):
    return [user.model.sheet.title(at) for at in range(user.model.columnCount())]


def enter_williams(user):
    start(user, "cost", "depots", "today")
    user.type("".join(f"{name}\t{cells}\n" for name, (cells, _) in SITES.items()))
    then(user, "capacity_levels", "".join(f"{size}\n" for _, size in SITES.values()))
    user.go("capacity_levels", line=len(SITES))
    user.type("Birmingham\t2\t20000\t3000\n")
    then(user, "markets", "".join(f"{name}\n" for name in DEMAND))
    then(user, "demand", "".join(f"{quantity}\n" for quantity in DEMAND.values()))
    routes = ((site, *pair) for site in COSTS for pair in re.findall(r"(\S+) (\S+)", COSTS[site]))
    then(user, "lanes", "".join("\t".join(route) + "\n" for route in routes))
    user.go("settings", line=8, position=1)
    assert user.shown(0)[8] == "Max depots"
    user.type("4\n")


def everything_on_show(window):
    tasks.wait_for_all()
    for widget in filter(QWidget.isVisible, window.findChildren(QWidget)):
        yield widget.toolTip()
        if isinstance(widget, QLabel | QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QTabWidget):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, QTableView):
            model, across = widget.model(), widget.horizontalHeader().orientation()
            for at in range(model.columnCount()):
                yield str(model.headerData(at, across))
                yield from (str(model.index(line, at).data()) for line in range(model.rowCount()))


@pytest.mark.slow
def test_williams_depots_go_in_as_they_are_and_nothing_speaks_of_profit(user):
    enter_williams(user)
    chain = user.document.chain
    assert (len(chain.rows("lanes")), len(chain.rows("deliveries"))) == (11, 31)
    assert user.document.check_now() == ()
    run = user.solve()
    verify(chain, run)
    assert (run.status, run.expected_cost) == ("optimal", pytest.approx(174_000))
    user.window.pages.start(evaluate.KIND)
    user.window.findChildren(DesignDialog)[-1].accept()
    user.wait_until(lambda: user.document.run is not run and not runner_for(user.document).busy)
    assert user.document.run.expected_cost == pytest.approx(198_500)
    user.document.show_run(run)

    pages, words = user.window.pages, []
    for table in user.page.tables.listed:
        user.go(table)
        words += everything_on_show(user.window)
    for page in ("solve", "compare", "diagrams", "results"):
        pages.show_page(page)
        user.type("")
        words += everything_on_show(user.window)
    for tab in pages.page("results").views:
        pages.page("results").show_tab(tab)
        user.wait_until(lambda: not tasks.wait_for_all())
        words += everything_on_show(user.window)
    for kind in KINDS.keys() - {"map", "roadmap"}:
        words += [label.text for label in build(chain, View(kind), run).scene.labels]
    assert "Open Northampton; enlarge Birmingham; close Newcastle" in words
    assert {"174,000", "DEPOTS", "Expected cost"} <= set(words)
    words = [text for text in words if text != SETTINGS["objective"].meaning]  # it names both aims
    assert [text for text in words if re.search("profit|a loss|revenue|-174", text, re.I)] == []


@pytest.mark.slow
def test_a_warehouse_study_needs_sites_customers_demand_and_a_rate(user):
    start(user, "cost")
    assert user.page.tables.listed == [
        *("settings", "scenarios", "plants", "capacity_levels"),
        *("markets", "demand", "deliveries"),
    ]
    assert titles(user) == ["Site", "Force", "Latitude", "Longitude"]
    user.type("West\t\t0\t20\nEast\t\t0\t29\n")
    then(user, "capacity_levels", "")
    then(user, "markets", "Town\t0\t28\n")
    then(user, "demand", "10\n")
    then(user, "deliveries", "")
    user.click(user.page.panel.advice.button)
    user.type("2\n")
    assert user.document.check_now() == ()
    run = user.solve()
    assert run.design.plants == {"East": 1}
    assert run.expected_cost == pytest.approx(10 * 2 * 111.195, rel=1e-5)


def test_what_is_folded_away_is_one_click_away_and_shows_once_it_holds_data(user):
    start(user, "cost")
    user.type("Lyon\n")
    user.click(user.page.panel.tools.all_columns)
    assert titles(user)[:2] == ["Site", "Kind"] and "Min usage" in titles(user)
    user.click(user.page.panel.tools.all_columns)
    user.click(user.page.tables.show_all)
    assert "prices" in user.page.tables.listed
    user.click(user.page.tables.show_all)
    user.document.edit("Set", user.document.chain.with_cell("plants", 0, "min_usage", 0.0))
    user.document.edit("Set", user.document.chain.with_cell("sources", 0, "unit_cost", 0.0))
    assert "Min usage" in titles(user) and "sources" in user.page.tables.listed
    user.page.reveal(Place("plants", 0, "delivers"))
    assert titles(user)[user.grid.currentIndex().column()] == "Delivers"
    user.go("plants")
    user.paste("Plant\tClosing cost\nLyon\t5\n")
    assert user.document.chain.column("plants", "closing_cost") == [5]


def test_total_capacity_is_shown_and_never_copied_pasted_or_tabbed_into(planner):
    planner.go("capacity_levels", line=3)
    planner.paste("South\t2\t50\t7\nSouth\t3\tUnlimited\t8\n")
    planner.go("capacity_levels", line=3, position=2)
    planner.type("60\t9\n")
    south = [line[2:5] for line in planner.shown()[2:]]
    assert south[1:] == [["60", str(int(south[0][0]) + 60), "9"], ["unlimited", "unlimited", "8"]]
    planner.go("capacity_levels", line=3, columns=5)
    planner.press("Ctrl+C")
    planner.go("capacity_levels", line=5)
    planner.answers = ["Paste over the cells"]
    planner.press("Ctrl+V")
    rows = planner.document.chain.rows("capacity_levels")
    assert rows[5] == rows[3]


def test_a_lane_to_a_market_becomes_a_delivery_once_its_row_is_left(planner):
    lanes = planner.document.chain.rows("lanes")
    planner.go("lanes", line=len(lanes), position=1)
    planner.type("North\tparis\t\t\t")
    assert not planner.document.chain.rows("deliveries")
    planner.type("3\n")
    planner.wait_until(lambda: planner.document.chain.rows("deliveries"))
    chain = planner.document.chain
    assert chain.rows("deliveries")[0][:7] == (None, "North", "Paris", None, None, None, 3)
    assert chain.rows("lanes") == lanes
    assert "Paris is a market" in planner.window.statusBar().currentMessage()
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert not planner.document.chain.rows("deliveries")
