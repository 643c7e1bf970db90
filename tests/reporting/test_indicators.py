"""What is said and shown beside the money, and that a study of money alone has none of it."""

from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

from api.frames import frames_of
from domain.comparisons.study import Study
from domain.finance.business_case import business_case
from domain.graphs.flows import flow_graph
from domain.graphs.network import network_graph
from domain.results.run import SolveSettings
from reporting.diagrams.captions import edge_tip
from reporting.report.blocks import A4
from reporting.report.content.indicators import indicator_pages
from reporting.report.content.money import money
from reporting.report.content.subject import Subject
from reporting.style import LIGHT
from reporting.tables.indicators import indicator_tables, indicators_table
from reporting.tables.limits import limits_table
from reporting.tables.plan import plan_columns, plan_sheets, plan_titles
from reporting.terminal.run_lines import run_lines
from reporting.text.business_case import case_sentences
from reporting.text.money import margin_note
from reporting.workbook.report import report_workbook
from solver.api import solve
from tests.domain.depots import DEPOTS
from tests.domain.editing import having
from tests.domain.results.ruled_chain import CHAIN, best, today
from tests.domain.workshop_runs import NORTH, SOUTH


def test_the_table_of_limits_has_today_beside_it():
    assert limits_table(best(), today()).without("Rule").texts() == [
        ["Limit", "Stands at", "Status", "Missed in all", "Today's network"],
        ["Fast", "50%", "Binds", "", "0% (missed)"],
        ["Depots", "1 depot", "Has room", "", "1 depot"],
        [
            "Output",
            "100 to 180 units",
            "Missed in High (chance 25%)",
            "15 units",
            "100 to 180 units (missed)",
        ],
    ]
    assert [row[3] for row in limits_table(today()).rows][:2] == ["Missed", "Kept"]


def test_a_limit_for_each_market_says_for_how_many_it_is_missed():
    rule = {"limit": "Near", "measure": "deliveries", "for_each": "destination", "within": 200}
    chain = having(CHAIN, "limits", rule | {"min_share": 1, "penalty": 1})
    rows = indicators_table({"a": best(), "b": solve(chain, SolveSettings(workers=1))}).rows
    assert {row[0]: row[2] for row in rows}["Limit: Near"] == "0% to 100% (missed for 1)"


def test_two_runs_side_by_side():
    rows = {row[0]: row[1:] for row in indicators_table({"a": today(), "b": best()}).rows}
    assert rows["Demand within 1 day"] == ("50%", "75%", "+25.0 points")
    assert rows["Emissions, CO₂e"] == ("2.33 t", "3.30 t", "+972 kg")
    beside_plain = {row[0]: row[1:] for row in indicators_table({"a": NORTH, "b": best()}).rows}
    assert beside_plain["Emissions, CO₂e"] == ("–", "3.30 t", "")
    assert beside_plain["Mean delivery distance"] == ("–", "500 km", "")


def test_the_printed_lines_and_the_business_case_say_it():
    printed = "\n".join(run_lines(best()))
    assert "75% of demand is delivered within 1 day" in printed
    assert "missed in High (chance 25%), by an expected 15 units in all." in printed
    said = " ".join(case_sentences(business_case(best(), today())))
    assert "today's network breaks them: the limit “Fast” and the limit “Output”" in said
    assert "3.30 t (against 2.33 t)" in said


def test_the_pages_and_the_sheets():
    study = Study(best(), today=today())
    assert [page.title for page in indicator_pages(Subject(study, A4, LIGHT))] == [
        "Service, emissions and inventory",
        "Beside today's network",
        "The limit “Output” is missed, and the limit “Fast” is reached",
    ]
    book = load_workbook(BytesIO(report_workbook(study)[0]))
    assert {"Key figures", "Service", "Emissions by mode", "Limits by period"} < {*book.sheetnames}
    limits, sales = (dict(zip(*[*book[n].values][:2], strict=True)) for n in ("Limits", "Sales"))
    assert (limits["Least"], limits["Least share"], limits["Unit"]) == (20, 0.5, "units")
    assert (sales["Mode"], sales["Distance (km)"]) == ("Road", 100)


def test_many_accounts_go_down_the_page():
    first, *others = best().scenarios
    full = replace(first, accounts=first.accounts._make(range(1, len(first.accounts) + 1)))
    page = next(money(Subject(Study(replace(best(), scenarios=(full, *others))), A4, LIGHT)))
    assert [each.title for each in page.bottom[0].figures.columns][-3:] == ["2030", "2031", "Total"]


def test_a_study_of_money_alone_shows_none_of_it():
    assert not indicator_tables(NORTH) and not indicators_table({"a": NORTH, "b": SOUTH}).rows
    assert not [*indicator_pages(Subject(Study(NORTH, today=SOUTH), A4, LIGHT))]
    assert "limits" not in plan_titles(NORTH.chain) and "carbon" not in margin_note(NORTH)
    shown = {name for table in plan_titles(NORTH.chain) for name in plan_columns(NORTH, table)}
    assert not shown & {"mode", "distance", "days", "emissions", "stock_value", "duties", "carbon"}


def test_a_file_has_the_distances_of_a_study_that_is_only_placed_on_the_map():
    chain = having(having(DEPOTS, "deliveries", {"unit_cost": 1.0}), "lanes", {"unit_cost": 1.0})
    run = solve(chain, SolveSettings(workers=1))
    assert "distance" not in plan_columns(run, "sales")
    (sheet,) = (each.table for each in plan_sheets(run) if each.title == "Deliveries")
    assert all(row["Distance (km)"] > 0 for row in sheet.records()) and len(sheet.rows)


def test_the_modes_of_a_route_share_one_edge():
    assert [edge["items"] for *_, edge in network_graph(CHAIN).edges(data=True)] == [["Box"]] * 3
    graph = flow_graph(best(), "High", "2030")
    tips = [edge_tip(graph, ends) for ends in graph.edges]
    assert sum(tip.endswith("By Road") for tip in tips) == 2
    (far,) = (tip for tip in tips if "Far" in tip)
    assert "Box: 120" in far and "Air (50%)" in far and "Road (50%)" in far


def test_frames_have_emissions_and_no_distance_that_is_not_known():
    pytest.importorskip("pandas", reason="it would slow sqlite-utils in this environment")
    frames = frames_of(best())
    assert frames["scenarios"].emissions.tolist() == pytest.approx([2656, 5232])
    assert set(frames["sales"].distance) == {100, 900} and len(frames["limits"]) == 12
    older = replace(best().plan, sales=[row._replace(distance=0.0) for row in best().plan.sales])
    assert frames_of(replace(best(), plan=older))["sales"].distance.isna().all()
