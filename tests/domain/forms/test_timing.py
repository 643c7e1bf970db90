import pytest

from api.rules import sentences
from domain.checks import check
from domain.data.problems import InputError
from domain.data.timing import From, may_close_from, may_open_from
from domain.examples import build
from domain.forms import FORMS

PLAIN = build("heat-pumps").with_rows("expansions", ()).with_rows("closings", ())


def timed(chain, site, **answers):
    return FORMS["timing"].apply(chain, {"site": site, **answers}).chain


def test_from_a_later_period_means_not_before():
    chain = timed(timed(PLAIN, "poznań", open_from="2033"), "Linz", close_from="2034")
    assert chain.rows("expansions") == (
        ("Poznań", 1, "2033", 30e6, 24e6),
        ("Poznań", 1, "2034", 30e6, 24e6),
        ("Poznań", 2, "2033", 10e6, 8e6),
        ("Poznań", 2, "2034", 10e6, 8e6),
    )
    assert chain.rows("closings") == (("Linz", "2034", 4e6),)
    assert chain.column("capacity_levels", "force") == [None, "yes", "no", None]
    assert sentences(chain)["timing"] == [
        "Linz may close from 2034 on, and not before.",
        "Poznań may open from 2033 on, and not before.",
    ]
    assert check(chain) == []
    assert timed(timed(chain, "Poznań", open_from="never"), "Linz", close_from="never") == PLAIN


@pytest.mark.parametrize("start", [From("2027"), From("2028"), From("2030"), From("2030", True)])
def test_what_is_written_reads_back_whatever_was_there(start):
    chain = timed(timed(PLAIN, "Poznań", open_from="2032"), "Linz", close_from="2032")
    now = {"also_now": "yes" if start.also_now else None}
    chain = timed(chain, "Poznań", open_from=start.period, **now)
    chain = timed(chain, "Linz", close_from=start.period, **now)
    assert (may_open_from(chain), may_close_from(chain)) == ({"poznań": start}, {"linz": start})


def test_rows_that_were_edited_keep_their_costs():
    chain = timed(PLAIN, "Poznań", open_from="2033")
    chain = chain.with_cell("expansions", 1, "depreciation", 5e6)
    chain = chain.with_cell("expansions", 2, "depreciation", 1e6)
    rows = timed(chain, "Poznań", open_from="2034").rows("expansions")
    assert rows == chain.rows("expansions")[1:]


@pytest.mark.parametrize(
    ("chain", "answers", "words"),
    [
        (PLAIN, {}, "Give `open_from`"),
        (PLAIN, {"open_from": "2050"}, "“2050” is not a name that can be used for `open_from`"),
        (PLAIN.with_cell("plants", 2, "force", "no"), {"open_from": "2029"}, "Clear its force"),
        (PLAIN.with_rows("capacity_levels", ()), {"open_from": "2029"}, "has no capacity level 1"),
        (PLAIN.with_rows("periods", PLAIN.rows("periods")[:1]), {"open_from": "2027"}, "no later"),
    ],
)
def test_what_cannot_be_done_is_refused(chain, answers, words):
    with pytest.raises(InputError, match=words):
        timed(chain, "Poznań", **answers)


def test_with_no_site_every_candidate_may_open_and_every_site_of_today_may_close():
    answers = {"open_from": "2027", "close_from": "2030"}
    written = FORMS["timing"].apply(PLAIN, answers)
    assert written.sentences == (
        "Poznań may open now or in a later period.",
        "Kassel and Linz may close from 2030 on, and not before.",
    )
    assert may_close_from(written.chain).keys() == {"kassel", "linz"}
    with pytest.raises(InputError, match="No candidate is free to open"):
        FORMS["timing"].apply(PLAIN.with_cell("plants", 2, "force", "no"), answers)
