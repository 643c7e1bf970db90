import numpy as np
import pytest

from domain.checks import check, checked
from domain.data.chain import make_row
from domain.data.problems import InputError
from domain.examples import build
from domain.forms import FORMS
from domain.forms.events import EVENT_FORMS
from domain.forms.writing import with_more
from tests.domain.depots import DEPOTS

DISTRIBUTOR = build("distributor")


def longer(chain, years, **answers):
    return FORMS["horizon"].apply(chain, {"years": years, **answers}).chain


def with_periods(*names, years=None):
    return DEPOTS.with_rows("periods", [make_row("periods", period=n, years=years) for n in names])


def demand_by_period(chain):
    return np.asarray(checked(chain).demand.values).sum(axis=1)


@pytest.mark.parametrize("name", ["tiny", "distributor", "ebike", "heat-pumps"])
def test_each_new_year_has_the_last_years_demand_with_its_growth(name):
    chain = build(name)
    before, after = demand_by_period(chain), demand_by_period(longer(chain, 2, growth=0.1))
    expected = np.hstack([before, before[:, -1:] * [1.1, 1.21]])
    assert after == pytest.approx(expected, rel=1e-5)


def test_growth_that_is_added_twice_compounds_in_one_row_for_each_year():
    chain = longer(longer(with_periods("2026"), 1, growth=0.1), 2, growth=-0.5, discount_rate=0.08)
    assert [row[3:] for row in chain.rows("factors")] == [
        ("2027", None, 1.1),
        ("2028", None, 0.55),
        ("2029", None, 0.275),
    ]
    assert chain.setting("discount_rate") == 0.08


@pytest.mark.parametrize(
    ("names", "years", "added"),
    [
        (["FY 2026/27"], None, ["FY 2027/28", "FY 2028/29"]),
        (["Year"], None, ["Year 2", "Year 3"]),
        (["P1", "P2"], None, ["P3", "P4"]),
        (["H1 2026", "H2 2026"], 0.5, ["H1 2027", "H2 2027", "H1 2028", "H2 2028"]),
        (["H1", "H2"], 0.5, ["H1, year 2", "H2, year 2", "H1, year 3", "H2, year 3"]),
    ],
)
def test_new_periods_go_on_as_the_old_ones_are_named(names, years, added):
    assert longer(with_periods(*names, years=years), 2).names("periods") == [*names, *added]


def test_a_rule_from_some_period_on_holds_in_every_new_one():
    chain = with_periods("Q1", "Q2", "Q3", "Q4", years=0.25)
    chain = with_more(
        chain, "groups", [(g, q) for g in ("Q3 and later", "Peak") for q in ("Q3", "Q4")]
    )
    groups = [group for group, _ in longer(chain, 1).rows("groups")]
    assert (groups.count("Q3 and later"), groups.count("Peak")) == (6, 4)


def test_a_limit_of_the_last_year_goes_on_and_its_outage_does_not():
    target = {"share": 0.5, "within": 500, "from_period": "2029"}
    chain = FORMS["service-target"].apply(DISTRIBUTOR, target).chain
    outage = {"place": chain.names("plants")[-1], "from": "2029", "chance": 0.1}
    chain = longer(EVENT_FORMS["outage"].apply(chain, outage).chain, 1)
    assert chain.column("limits", "period") == ["2029", "2030"]
    assert [row[3] for row in chain.rows("factors") if row[0] == "capacity"] == ["2029"]
    assert not [problem for problem in check(chain) if problem.is_error]


@pytest.mark.parametrize(
    ("chain", "years", "words"),
    [
        (with_periods("Q1", "Q2", years=0.25), 1, "do not add up to one year"),
        (with_periods(), 1, "no periods yet"),
        (DEPOTS, 0, "from 1 to 30"),
        (DEPOTS, 2.5, "must be a"),
    ],
)
def test_what_cannot_be_repeated_is_refused(chain, years, words):
    with pytest.raises(InputError, match=words):
        longer(chain, years)
