"""Sentences about what-ifs use the words of their tables, and hold for any figures."""

from domain.comparisons.close_calls import close_calls, yardstick_sentence
from domain.comparisons.sweeps import sweeps_of
from domain.results.what_if import Parameter, WhatIf
from reporting.tables.what_ifs import close_call_table
from tests.domain.two_mills import MILLS
from tests.solver.what_ifs import explored


def test_the_present_value_of_a_sweep_is_named_as_in_its_table():
    asked = [WhatIf.of(Parameter("freight"), value) for value in (0.5, 1.2, 3.0)]
    [sweep] = sweeps_of(explored("sweep", MILLS, asked))
    assert sweep.sentences[0] == (
        "The recommended design stays the best with the data as it is, and at −50% and +20%."
    )
    assert sweep.sentences[1].startswith("At +200% it loses 1,700")


def test_a_loss_beyond_the_yardstick_is_not_given_as_a_share_of_it():
    best = explored("alternatives", MILLS.with_cell("capacity_levels", 1, "depreciation", 9000.0))
    calls = close_calls(best)
    assert calls[0].loss > calls[0].changeable
    assert "2% of the 1,300 that this design pays on top of the cheapest" in yardstick_sentence(
        calls
    )
    assert "%" not in str(close_call_table(calls, best).texts())


def test_a_design_of_the_cheapest_choices_is_said_to_be_that():
    chain = MILLS.with_cell("deliveries", 0, "unit_cost", 1.0)
    calls = close_calls(explored("alternatives", chain.with_cell("plants", 0, "force", "yes")))
    assert "already takes the cheapest choice for each site and route" in yardstick_sentence(calls)
