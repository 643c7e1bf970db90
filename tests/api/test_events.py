import pytest

from api.chains import InputWarning
from api.scenarios import scenarios
from domain.examples import build

TEXT = "tariff=25%, place=Turkey, from=2028, chance=40%, countries=North:Turkey; *:EU, values=9"
PAIRS = {"tariff": 0.25, "origin": "Turkey", "from": 2028, "chance": 0.4, "values": 9}
PAIRS["countries"] = {"North": "Turkey", "*": "EU"}


@pytest.mark.filterwarnings("ignore::api.chains.InputWarning")
def test_a_dict_and_a_text_give_the_same_event():
    chain = scenarios(build("tiny"), event=PAIRS)
    assert chain == scenarios(build("tiny"), event=[TEXT])
    assert [each["name"] for each in scenarios(chain, list_events=True)] == ["Turkey tariff"]


def test_only_the_last_reduction_is_told():
    events = [{kind: 0.1, "chance": 0.3} for kind in ("demand", "freight", "production_cost")]
    with pytest.warns(InputWarning) as told:
        chain = scenarios(build("global"), sample=20, event=events, reduce=10, factors=True)
    (note,) = (str(each.message) for each in told if "combinations" in str(each.message))
    assert "are reduced to 10." in note and len(chain.rows("scenarios")) == 10


def test_new_scenarios_become_known_when_the_script_says():
    late = scenarios(build("distributor"), scenarios_known="never")
    with pytest.warns(InputWarning, match="known from 2028") as told:
        chain = scenarios(late, sample=3, factors=True, scenarios_known=2028)
    assert chain.column("periods", "known") == [0, None, None] and len(told) == 1
