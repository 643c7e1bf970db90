"""The study's assumptions and, on the last page, its method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from domain.checks import check
from domain.data.branches import has_branches
from domain.data.chain import Chain, fold
from domain.data.problems import Problem
from domain.data.sentences import duty_sentence
from domain.data.tables import TABLES
from domain.data.timing import timing_sentence, uses_timing
from domain.results.aim import SCORE
from domain.results.periods import period_times
from domain.results.risk import cvar
from domain.results.rules_in_use import keeps_safety_stock, looks_beyond_money
from domain.results.statuses import status_sentence
from domain.results.today import todays_design
from domain.scenarios.event_sentences import knowledge_sentences
from domain.wording import exact_money, gap_text, listing, number, percent, rounded, tail_name
from reporting.report.blocks import Block, Spread, Subheading, TableBlock, Text, first_few
from reporting.report.content.subject import Subject
from reporting.tables.measures import measures_summary
from reporting.tables.operations import demand_by_product, scenarios_table
from reporting.tables.table import (
    ResultTable,
    text_columns,
)
from reporting.text import report_facts

_MOST_WARNINGS = _FEW_SCENARIOS = 4
_ONCE = (
    "The design is chosen now, and is then run as well as it can be in each scenario, whose whole "
    "future is known by then."
)
_BY_BRANCH = (
    "Each later opening, expansion and closing uses only what is known by then. The flows are "
    "planned for each scenario as a whole."
)
_MOST_DUTIES = _MOST_TIMED = 3


def assumptions(subject: Subject) -> Iterator[Spread]:
    run = subject.run
    left: list[Block] = [Text(each, "point") for each in (*_facts(subject), _model(run.chain))]
    if warnings := [_in_words(problem) for problem in check(run.chain) if not problem.is_error]:
        left.append(Subheading("Warnings about the data"))
        left += first_few(warnings, _MOST_WARNINGS, "note", "which the Data page lists")
    tables = {"The scenarios": scenarios_table(run)} if len(run.scenarios) > 1 else {}
    if len(run.scenarios) <= _FEW_SCENARIOS:
        tables["The demand"] = demand_by_product(run)
    right = [
        TableBlock(title, table, 24, keeps_to_its_page=True)
        for title, table in tables.items()
        if table.rows
    ]
    split = 0.62 if looks_beyond_money(run.chain) else 0.5
    yield Spread("What the figures rest on", left=left, right=right, split=split)


def _model(chain: Chain) -> str:
    timing = _BY_BRANCH if has_branches(chain) else _ONCE
    model = f"{timing} Costs are linear, with fixed charges and capacity in steps."
    if not looks_beyond_money(chain):
        return f"{model} There are no lead times, backlogs or safety stocks."
    stock = (
        "Safety stock grows with a site's volume, along a curve."
        if keeps_safety_stock(chain)
        else "There are no safety stocks."
    )
    return f"{model} Goods arrive in the period in which they leave, with no backlogs. {stock}"


def _charges(chain: Chain) -> Iterator[str]:
    if isinstance(price := chain.setting("carbon_price"), int | float) and price:
        yield f"A tonne of CO₂e costs {exact_money(price, chain.currency)}, before any factor."
    if isinstance(rate := chain.setting("carrying_rate"), int | float) and rate:
        yield f"Stock costs {100 * rate:.4g}% of its value a year."
    if (rows := len(chain.rows("duties"))) > _MOST_DUTIES:
        yield f"Duties are charged as the {rows:,} rows of their table say."
    else:
        yield from filter(None, (duty_sentence(chain, row) for row in range(rows)))


def _timing(chain: Chain) -> Iterator[str]:
    if uses_timing(chain):
        said = list(filter(None, (timing_sentence(chain, site) for site in chain.names("plants"))))
        many = f"{len(said):,} sites may open or close later."
        yield " ".join(said) if len(said) <= _MOST_TIMED else many
    if has_branches(chain):
        yield from filter(None, [" ".join(knowledge_sentences(chain)[: _MOST_TIMED + 1])])


def _in_words(problem: Problem) -> str:
    return f"{TABLES[problem.table].title}: {problem.message}" if problem.table else problem.message


def _facts(subject: Subject) -> Iterator[str]:
    run, chain, aim = subject.run, subject.run.chain, subject.aim
    yield f"The study has {report_facts.size_in_words(chain, len(run.scenarios))}."
    rate = chain.setting("discount_rate")
    discounted = f"discounted at {percent(float(rate))} a year" if rate else "not discounted"
    unit = f"in {chain.currency}, and " if chain.currency else ""
    yield f"The horizon is {subject.horizon}. Money is {unit}{discounted}."
    lengths = [time.years for time in period_times(chain).values()]
    if set(lengths) != {1.0}:
        each = number(lengths[0]) if len(set(lengths)) == 1 else listing(map(number, lengths), 6)
        yield f"The periods last {each} years, and the money of each counts at its end."
    if len(lengths) > 1 and not chain.carries_stock:
        yield "No stock above the minimum is carried from one period to the next."
    aims = aim.says("the highest expected profit", "to meet demand at the least expected cost")
    if weight := run.settings.cvar_weight:
        worst = percent(1 - run.settings.cvar_level)
        aims += f", with a weight of {percent(weight)} on the worst {worst} of cases"
    yield f"The aim is {aims}."
    yield from _charges(chain)
    yield from _timing(chain)
    rules = list(_rules(chain))
    if not run.stands_today:
        yield from rules
    if rules and todays_design(chain):
        yield "Today's network is costed as it stands, whatever the study forces or limits."
    if run.variant:
        yield f"The data is that of the variant {run.variant}."


def _rules(chain: Chain) -> Iterator[str]:
    if limits := list(_limits(chain)):
        yield f"The design may have at most {listing(limits)}."
    if names := [f"“{name}”" for name in chain.names("limits")]:
        yield f"The design is held to the limit{'s' if names[1:] else ''} {listing(names, 6)}."
    for force, state in (("yes", "open"), ("no", "closed")):
        if sites := [r["plant"] for r in chain.records("plants") if fold(r["force"]) == force]:
            yield f"Taken as given: {listing(sites, 8)} {'are' if sites[1:] else 'is'} {state}."


def _limits(chain: Chain) -> Iterator[str]:
    for key in ("max_plants", "max_depots", "max_end_products"):
        if isinstance(most := chain.setting(key), int | float):
            noun = key.removeprefix("max_").replace("_", " ")
            yield f"{number(most)} {noun.removesuffix('s') if most == 1 else noun}"
    if isinstance(budget := chain.setting("initial_budget"), int | float):
        yield f"{rounded(budget, chain.currency)} of investment at the start"


def method(subject: Subject, omissions: Sequence[str]) -> Spread:
    run, aim = subject.run, subject.aim
    facts = [
        *report_facts.provenance(run),
        ("Status", f"{status_sentence(run)} {run.message}".strip()),
        *([(aim.expected, aim.money(run.expected_profit))] if run.scenarios else []),
    ]
    scored = aim.of_objective(bool(run.settings.cvar_weight))
    if run.settings.cvar_weight and run.scenarios:
        level = run.settings.cvar_level
        facts.append((tail_name(level), aim.money(cvar(run.scenarios, level))))
        facts.append((SCORE, f"{scored.money(run.objective)}, a blend of these two and not money"))
    if run.kind == "solve" and run.bound is not None:
        facts += [("Bound", scored.money(run.bound)), ("Gap", gap_text(run.gap))]
    left: list[Block] = [TableBlock("The run", ResultTable(text_columns("What", "Is"), facts))]
    right: list[Block] = []
    table = measures_summary(run).only("Measure", "Symbol", "Value")
    known = [row for row in table.rows if row[-1] is not None]
    if known and len(run.scenarios) > 1:
        right.append(TableBlock("The measures", replace(table, rows=known)))
    if omissions:
        (right or left).extend(
            [Subheading("Not in this report"), *(Text(each, "point") for each in omissions)]
        )
    return Spread("How this was worked out", left=left, right=right)
