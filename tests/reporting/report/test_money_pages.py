"""A page of margins shows what its title names, and its chart has its table's figures."""

from domain.comparisons.study import Study
from domain.finance.margins import margins_of
from domain.results.aim import Aim
from reporting import charts
from reporting.style import LIGHT, new_figure
from reporting.tables.money import margin_table
from solver.chains import solve
from tests.domain.finance.moves import move
from tests.reporting.report.test_reports import pages_in_words
from tests.solver.what_ifs import EXACT


def test_the_dearest_market_is_on_its_page_even_if_it_is_the_smallest():
    markets = [{"market": f"Town {number}"} for number in range(20)]
    chain = move(
        markets=[*markets, {"market": "Island"}],
        demand=[{"quantity": 4.0}, {"market": "Island", "quantity": 0.1}],
        deliveries=[{"unit_cost": 2.0}, {"market": "Island", "unit_cost": 9.5}],
    )
    page = pages_in_words(Study(solve(chain, EXACT)), ["money"])[-1]
    assert "Island costs the most to supply: 9.50 a unit" in page and page.count("Island") == 2


def test_a_margin_is_the_same_in_the_table_and_in_the_chart():
    chain = move(
        settings=[],
        demand=[{"quantity": 120.0, "shortage_cost": 15.0}],
        prices=[{"unit_profit": 30.0}],
        deliveries=[{"unit_cost": 15.0}],
        sources=[{"item": "Goods", "site": "Old"}],
    )
    found, figure = margins_of(solve(chain, EXACT)), new_figure(4, 2, LIGHT)
    charts.margins(figure, found.lines["market"], Aim())
    assert margin_table(found, "market", Aim()).texts()[1][-1] == "40%"
    assert [text.get_text() for text in figure.axes[0].texts] == ["40%"]
