# ruff: noqa: C408
import random

import pytest

from domain.data.chain import Chain
from domain.data.kinds import FOR_EACH, MEASURES
from domain.data.sentences import duty_sentence, limit_sentence


def study(periods=("2027",), unit="t", **tables):
    settings = {"currency": "EUR", "distance_unit": "mi", "weight_unit": unit}
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": each} for each in periods],
        plants=[{"plant": "Lyon", "country": "France"}],
        items=[{"item": "Bike", "family": "Cycles"}],
        groups=[{"group": "Later", "member": "2028"}, {"group": "Bad", "member": "War"}],
        **tables,
    )


def said(measure, periods=("2027",), unit="t", **cells):
    return limit_sentence(study(periods, unit, limits=[{"measure": measure, **cells}]), 0)


# fmt: off
LIMITS = [
    ("depots", dict(min=4, max=4), "Exactly 4 depots are open."),
    ("plants", dict(max=1, origin="France"), "At most 1 plant is open in France."),
    ("depots", dict(max=0, origin="Lyon"), "No depots are open at Lyon."),
    ("depots", dict(min=1, max=3, item="Bike", within=5, min_share=0.5, for_each="item"),
     "Between 1 and 3 depots are open."),
    ("deliveries", dict(within=500, min_share=0.95),
     "At least 95% of the demand is delivered within 500 mi."),
    ("deliveries", dict(within_days=1, min_share=0.9995, for_each="destination",
                        destination="France", item="Cycles", by_weight="yes"),
     "At least 99.95% of the demand for Cycles in each market in France, by weight, "
     "is delivered within 1 day."),
    ("deliveries", dict(max_share=0.6, for_each="route"),
     "At most 60% of the demand in each market is delivered from each site."),
    ("supply", dict(max_share=0.07, for_each="origin", item="Bike"),
     "At most 7% of the supply of Bike is made or bought at each site."),
    ("supply", dict(min=1250.5, by_weight="yes", for_each="item", origin="France"),
     "At least 1,250.5 t of each item are made or bought in France."),
    ("lanes", dict(max=500, origin="Lyon", destination="France", mode="Air", period="Later"),
     "In each period of Later, at most 500 units are carried on lanes from Lyon to France by Air."),
    ("lanes", dict(min=10, max_share=0.2, destination="Lyon", mode="Air"),
     "At least 10 units are carried on lanes to Lyon by Air, and at most 20% of the volume that "
     "lanes bring to Lyon is carried by Air."),
    ("lanes", dict(max_share=0, mode="Air"), "None of the volume on lanes is carried by Air."),
    ("emissions", dict(max=1.2e6, period="2027", penalty=0.085),
     "In 2027, emissions are at most 1,200 tonnes of CO₂e. "
     "It may be missed, at 0.085 EUR for each kg in a period."),
    ("emissions", dict(max=900, origin="France"),
     "Emissions in France and on the routes from there are at most 900 kg of CO₂e."),
    ("supply", {}, "Nothing is limited, since the row has no minimum and no maximum."),
    ("supply", dict(max="lots"), ""),
    ("trucks", dict(max=1), ""),
]
DUTIES = [
    (dict(rate=0.25), "Each unit that enters USA pays 25% of its value."),
    (dict(rate=0.075, unit_cost=2, value=80, item="Bike", origin="France", period="Later",
          scenario="War"),
     "In Later, in the scenario War, each unit of Bike that enters USA from France "
     "pays 7.5% of a value of 80 EUR plus 2 EUR."),
    (dict(value=80, scenario="Bad"),
     "In the scenarios of Bad, each unit that enters USA has a customs value of 80 EUR."),
    (dict(rate="high"), ""),
    ({}, ""),
]
# fmt: on


@pytest.mark.parametrize(("measure", "cells", "sentence"), LIMITS)
def test_a_limit_reads_as_a_sentence(measure, cells, sentence):
    assert said(measure, **cells) == sentence


@pytest.mark.parametrize(("cells", "sentence"), DUTIES)
def test_a_duty_reads_as_a_sentence(cells, sentence):
    assert duty_sentence(study(duties=[{"destination": "USA", **cells}]), 0) == sentence


def test_a_total_is_for_each_period_and_weight_may_have_no_unit():
    assert said("supply", ("1", "2"), None, max=5, by_weight="yes") == (
        "In each period, at most 5 units of weight are made or bought."
    )


def test_every_cell_that_a_measure_uses_is_spoken_of_and_no_other():
    draw = random.Random(1)
    narrowing = {"item": "Bike", "origin": "Lyon", "destination": "Oslo", "mode": "Air"}
    narrowing |= {"within": 777, "within_days": 33, "period": "2099"}
    for _ in range(400):
        measure = draw.choice([*MEASURES])
        cells = {name: cell for name, cell in narrowing.items() if draw.random() < 0.5}
        bound = draw.choice(["min", "max", *(["max_share"] if "item" in MEASURES[measure] else [])])
        sentence = said(measure, for_each=draw.choice([None, *FOR_EACH]), **cells, **{bound: 0.5})
        for name, cell in cells.items():
            assert (str(cell) in sentence) == (name in (*MEASURES[measure], "period")), sentence
