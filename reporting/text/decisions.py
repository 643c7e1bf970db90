"""The decision in sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from domain.data.chain import Chain, fold
from domain.data.kinds import BUILT_KINDS, DEPOT
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.results.summary import (
    DesignSummary,
    OpenPlant,
    decision,
    likely_expansions,
    opens_nothing_so_far,
)
from domain.results.today import todays_design
from domain.results.working_levels import only_sizes, working_moves
from domain.wording import clauses, count, listing, money, number, percent, upper_first
from reporting.text.changes import expansion_phrase, site_changes, source_changes
from reporting.text.roadmap import later_phrases, stage_sentences

_MOST_STAGES = 20
_NO_SOURCES = (
    "The given design has no sources, so nothing is bought or made. If that is not meant, add "
    "its sources to the design."
)


def site_noun(chain: Chain) -> str:
    """The word for a row of `plants`: "site" if there are depots among them."""
    return "site" if chain.sites(DEPOT) else "plant"


def sites_title(chain: Chain) -> str:
    if todays_design(chain):
        return "What to open, keep and close"
    return "What to open" if chain.sites(DEPOT) else "What to open, and what to make there"


def open_sites_title(run: Run) -> str:
    """The caption of the number of sites that are open from the start."""
    when = " at the start" if run.roadmap.has_timing else ""
    return f"{site_noun(run.chain).capitalize()}s open{when}"


def not_opened_sentence(roadmap: Roadmap) -> str:
    """Names the candidates that are open neither today, nor in the design, nor later."""
    chain, design = roadmap.chain, roadmap.design
    known = {*working_moves(chain, design), *roadmap.sites_that("open")}
    names = [name for name in decision(chain, design).closed if name not in known]
    return f"Not opened: {listing(names, 12)}." if names else ""


def headline(run: Run, most_names: int = 4) -> str:
    """The decision in one sentence."""
    if run.status == "infeasible":
        return (
            "This design cannot be operated" if run.kind == "evaluate" else "No design is possible"
        )
    if run.design is None:
        return "No design was found"
    if opens_nothing_so_far(run):
        return "No design that pays was found yet"
    later = [] if run.design.opens_nothing else later_phrases(run.roadmap)
    most_names = min(most_names, 2) if later else most_names
    return clauses([_first_step(run, run.design, most_names, bool(later)), *later])


def _first_step(run: Run, design: Design, most_names: int, has_more: bool) -> str:
    if today := todays_design(run.chain):
        return _changes_from_today(run, design, today, has_more)
    plants, noun = decision(run.chain, design).plants, site_noun(run.chain)
    if not plants:
        return (
            "Open nothing"
            if design.opens_nothing
            else f"Open no {noun}{' yet' if has_more else ''}"
        )
    if len(plants) > 4:
        return _many_sites(run.chain, plants, most_names)
    only = only_sizes(run.chain)
    return "Open " + listing(
        s.plant if fold(s.plant) in only else f"{s.plant} at level {s.level}" for s in plants
    )


def _many_sites(chain: Chain, sites: Sequence[OpenPlant], most_names: int) -> str:
    """Sites that are forced open are named last, since they were no choice."""
    force = {fold(row["plant"]): fold(row["force"]) for row in chain.records("plants")}
    names = sorted((each.plant for each in sites), key=lambda name: force.get(fold(name)) == "yes")
    kinds = Counter(each.kind for each in sites)
    counts = (count(kinds[kind], kind.name) for kind in BUILT_KINDS if kind in kinds)
    return f"Open {listing(counts)}: {listing(names, most_names)}"


def _changes_from_today(run: Run, design: Design, today: Design, has_more: bool) -> str:
    """The sources and the expansions are named where no site changes at the start."""
    if said := site_changes(run.chain, design):
        return upper_first(clauses(said))
    keep = f"Keep today's {site_noun(run.chain)}s"
    said = source_changes(run.chain, run.roadmap.in_use(later_too=False), today)[:2]
    if has_more:
        return clauses([f"{keep} for now", *said[:1]])
    said += filter(None, [expansion_phrase(run)])
    return clauses([keep, *said]) if said else f"{keep} as they are"


def decision_sentences(run: Run) -> list[str]:
    """What to open and at what size, what to make where, whom to buy from, and what may follow."""
    if run.design is None:
        return []
    chosen, move_of = decision(run.chain, run.design), working_moves(run.chain, run.design)
    only = only_sizes(run.chain)
    sentences = [
        _site_sentence(each, move_of.get(each.plant, "open"), fold(each.plant) not in only)
        for each in chosen.plants
    ]
    sentences += [f"Close {name}." for name, move in move_of.items() if move == "close"]
    if run.design.opens_nothing:
        return ["Open nothing.", *sentences]
    sentences += [f"Buy {listing(items)} from {name}." for name, items in chosen.vendors.items()]
    markets = defaultdict(list)
    for market, site in run.design.assignments.items():
        markets[site].append(market)
    sentences += [f"Serve {listing(names, 12)} from {site}." for site, names in markets.items()]
    return [*sentences, *_preparations(run, chosen), *later_sentences(run)]


def _preparations(run: Run, chosen: DesignSummary) -> Iterator[str]:
    """What is paid at the start for the sites that open only later."""
    later, currency = {*map(fold, run.roadmap.sites_that("open"))}, run.chain.currency
    sources = {(fold(i), fold(s)) for i, sites in run.roadmap.design.sources.items() for s in sites}
    paid: dict[str, float] = defaultdict(float)
    for row in run.chain.records("sources") if later else ():
        if fold(row["site"]) in later and (fold(row["item"]), fold(row["site"])) in sources:
            paid[fold(row["site"])] += row["fixed_cost"] or 0.0
    for site in chosen.reserved:
        if site.investment:
            yield f"Reserve {site.plant}, for an investment of {money(site.investment, currency)}."
    for name in run.roadmap.sites_that("open"):
        if cost := paid[fold(name)]:
            yield f"Pay {money(cost, currency)} now for the sources at {name}, which opens later."


def _site_sentence(site: OpenPlant, move: str, has_sizes: bool) -> str:
    name = f"the depot {site.plant}" if site.kind == DEPOT else site.plant
    use = f", to {site.kind.verbs[0].lower()} {listing(site.products)}" if site.products else ""
    capacity = "unlimited capacity" if site.capacity == inf else f"capacity {number(site.capacity)}"
    if move in ("open", "keep"):
        level = f" at level {site.level}" if has_sizes else ""
        return f"{move.capitalize()} {name}{level} ({capacity}){use}."
    return f"Keep {name} and {move} it to level {site.level} ({capacity}){use}."


def later_sentences(run: Run) -> list[str]:
    """Period by period. Where sites only grow, once the future is known, it is site by site."""
    if not run.roadmap.has_timing:
        return _expansion_sentences(run)
    said = stage_sentences(run.roadmap)
    if len(said) > _MOST_STAGES + 1:
        rest = f"And {len(said) - _MOST_STAGES:,} more, which the workbook's Roadmap sheet lists."
        said[_MOST_STAGES:] = [rest]
    return said


def _expansion_sentences(run: Run) -> list[str]:
    by_level = defaultdict(list)
    for expansion in likely_expansions(run):
        by_level[expansion.plant, expansion.level].append(expansion)
    sentences = []
    for (plant, level), options in by_level.items():
        when = f"in {options[0].period}" if len(options) == 1 else f"from {options[0].period} on"
        scenarios = sum(len(option.scenarios) for option in options)
        chance = percent(sum(option.probability for option in options))
        odds = f" in {scenarios} of {count(len(run.scenarios), 'scenario')} (chance {chance})"
        if scenarios == len(run.scenarios):
            odds = " in every scenario" if scenarios > 1 else ""
        sentences.append(f"Expand {plant} to level {level} {when}{',' if odds else ''}{odds}.")
    return sentences


def idle_plants_sentence(run: Run) -> str:
    """Warns of plants that make nothing in a given design, since it then looks far too poor."""
    is_given = run.kind == "evaluate" and not run.purpose
    if not (is_given and run.design and run.scenarios):
        return ""
    sites = decision(run.chain, run.design).plants
    making = {row.site for row in run.plan.production} if run.plan else None
    idle = [
        each.plant
        for each in sites
        if each.kind != DEPOT and not (each.products if making is None else each.plant in making)
    ]
    if run.stands_today:
        return f"Today's network makes nothing at {listing(idle, 4)}." if idle else ""
    if not idle:
        return _NO_SOURCES if sites and not run.design.sources else ""
    they = "they are" if idle[1:] else "it is"
    return (
        f"In the given design nothing is made at {listing(idle, 4)}, though {they} open and paid "
        "for. If that is not meant, check that the design has sources, and routes to the markets."
    )


def profit_sentence(run: Run) -> str:
    aim = Aim.of(run.chain)
    return f"{aim.expected}: {aim.money(run.expected_profit)}."
