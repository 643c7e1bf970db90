import pytest

from api.chains import InputWarning
from api.scenarios import scenarios
from domain.examples import build
from domain.scenarios.preview import preview_recipe, preview_reduction
from domain.scenarios.recipes import Sample

LOST = "lack 1 duty that some of the old ones had"


@pytest.mark.parametrize("how", [{"sample": 3}, {"reduce": 1}])
def test_a_tariff_that_goes_with_its_scenarios_gets_a_warning(how):
    with pytest.warns(InputWarning, match=LOST):
        scenarios(build("global"), **how)


def test_the_preview_warns_only_if_the_tariff_is_lost():
    chain = build("global")
    assert LOST in preview_recipe(chain, Sample(3)).warning
    assert LOST in preview_reduction(chain, 1).warning
    assert not preview_reduction(chain, 2).warning
