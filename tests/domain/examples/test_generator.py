import pytest

from domain.checks import check, checked
from domain.examples.paper_size import paper_size_chain


@pytest.mark.parametrize(("seed", "scenarios", "sources"), [(1, 23, 1), (2, 1, 1), (3, 40, 2)])
def test_it_has_the_papers_size_and_no_problems(seed, scenarios, sources):
    chain = paper_size_chain(seed, scenarios, sources)
    assert check(chain) == []
    data = checked(chain)
    parts = (data.plants, data.levels, data.items, data.vendors, data.markets, data.periods)
    assert list(map(len, parts)) == [6, 18, 24, 24, 2, 10]
    assert len(data.scenarios) == scenarios
    assert sum(item.is_end_product for item in data.items) == 4
    assert {item.max_sources for item in data.items} == {sources}


def test_the_seed_decides_the_chain():
    assert paper_size_chain(5) == paper_size_chain(5)
    assert paper_size_chain(5).rows("sources") != paper_size_chain(6).rows("sources")
