"""The commands `greenfield` and `aggregate`, and the functions behind them."""

import json

import pytest

from api.aggregate import aggregate
from api.chains import Chain, InputWarning, load, save
from api.greenfield import greenfield
from cli.app import main
from tests.domain.greenfield.studies import network


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(Chain.of(network()), "study.chainplan")
    more = load("study.chainplan").edit("demand", scale={"quantity": 2})
    save(more, "study.chainplan", force=True, variant="More")
    return "study.chainplan"


def printed(capsys, line):
    assert main([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_greenfield_gives_layouts_candidates_and_pictures(study, capsys, tmp_path):
    flags = "--sites 1,3-4 --within 300 -o out --like west --map m.svg --chart c.svg"
    found = printed(capsys, f"greenfield {study} {flags}")
    assert [layout["count"] for layout in found["layouts"]] == [1, 3, 4]
    first = found["layouts"][0]
    assert first["share_within"] == pytest.approx(1000 / 1500) and first["mean_distance"] > 0
    assert {"name": "Warsaw", "demand": 3000}.items() <= first["sites"][0].items()
    assert load("out").names("plants")[3:] == found["added"] and found["like"] == "West"
    assert "Places for 4 sites" in (tmp_path / "m.svg").read_text(encoding="utf-8")
    assert "Within 300 km" in (tmp_path / "c.svg").read_text(encoding="utf-8")
    assert greenfield(study, sites=[1, 3, 4], within=300).to_dict()["layouts"] == found["layouts"]


def test_a_target_is_said_to_need_the_fewest(study, capsys):
    assert main(f"greenfield {study} --within 510 --share 100% --keep".split()) == 0
    lines = capsys.readouterr().out
    assert "3 sites (today's 2 and 1 new)" in lines and "It is proved that fewer sites" in lines
    found = greenfield(study, within=510, share=1, keep=True, variant="More")
    assert sum(site.demand for site in found.layouts[0].sites) == 6000
    assert len(found.with_candidates().names("plants")) == 4


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("greenfield --within 300", "--within needs a share of the demand. Add --share 0.95"),
        ("greenfield --sites 5-2", "not a number or a range"),
        ("greenfield --like Nowhere", "no plant or depot called Nowhere"),
        ("greenfield --map m.doc", "must end in .svg"),
        ("greenfield -o study.chainplan", "--force"),
        ("aggregate --markets 3 -o study.chainplan", "--force"),
        ("aggregate --markets 2 --largest 2", "at least 3 markets"),
    ],
)
def test_mistakes_are_explained(study, capsys, line, words):
    assert main([*line.split(), study]) == 2
    assert words in capsys.readouterr().err


def test_aggregate_writes_the_merged_chain_with_its_variants(study, capsys):
    found = printed(capsys, f"aggregate {study} --markets 3 -o few.chainplan")
    assert (found["markets_before"], found["markets"]) == (7, 3) and found["mean_moved"] > 0
    assert found["members"]["Warsaw shop +1"] == ["Warsaw shop", "Radom shop"]
    assert load("few.chainplan") == aggregate(study, markets=3)
    assert load("few.chainplan", "More").column("demand", "quantity") == [600, 400, 2000]
    assert aggregate(study, markets=3, variant="More") == load("few.chainplan", "More")


def test_what_is_left_out_comes_as_a_warning():
    chain = Chain.of(network().with_cell("markets", 0, "latitude", None))
    with pytest.warns(InputWarning, match="Left out: 1 market with no coordinates"):
        greenfield(chain, sites=1)
