"""The decision in sentences."""

from collections import defaultdict

from domain.results.run import Run
from domain.results.summary import decision, is_empty_handed, likely_expansions
from domain.text.wording import count, listing, money, number, percent


def headline(run: Run) -> str:
    """The decision in one sentence."""
    if run.status == "infeasible":
        return (
            "This design cannot be operated" if run.kind == "evaluate" else "No design is possible"
        )
    if run.design is None:
        return "No design was found"
    if is_empty_handed(run):
        return "No design that pays was found yet"
    plants = run.design.plants
    if not plants:
        return "Open nothing" if run.design.opens_nothing else "Open no plant"
    if len(plants) > 4:
        return f"Open {len(plants)} plants: {listing(plants, 4)}"
    return "Open " + listing(f"{plant} at level {level}" for plant, level in plants.items())


def decision_sentences(run: Run) -> list[str]:
    """What to open and at what size, what to make where, whom to buy from, and what may follow."""
    if run.design is None:
        return []
    if run.design.opens_nothing:
        return ["Open nothing."]
    chosen = decision(run.chain, run.design)
    sentences = []
    for plant in chosen.plants:
        making = f", to make {listing(plant.products)}" if plant.products else ""
        size = f"level {plant.level} (capacity {number(plant.capacity)})"
        sentences.append(f"Open {plant.plant} at {size}{making}.")
    sentences += [f"Buy {listing(items)} from {name}." for name, items in chosen.vendors.items()]
    return sentences + expansion_sentences(run)


def expansion_sentences(run: Run) -> list[str]:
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


def profit_sentence(run: Run) -> str:
    return f"Expected profit: {money(run.expected_profit, run.chain.currency)}."
