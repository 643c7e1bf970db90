"""The form that adds years to a study, and lets the demand grow in them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from domain.data.chain import Chain, Row, fold, make_row
from domain.data.columns import Kind
from domain.data.edits import with_cell
from domain.data.problems import InputError, Place
from domain.data.tables import TABLES
from domain.forms.form import Answers, Form, Question, Written, number, share
from domain.forms.writing import AND_LATER, tidy, unused_name, with_more
from domain.wording import count, exact, listing, percent

_MOST_YEARS = 30
_SLACK = 0.03  # of a year, since 52 weeks or twelve times 0.083 are not quite one
_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_NUMBER = re.compile(r"\d+")


def _last_year(chain: Chain) -> list[Row]:
    """The rows of the periods that make up the study's last twelve months."""
    rows, total = chain.rows("periods"), 0.0
    for start, years in reversed([*enumerate(chain.column("periods", "years"))]):
        total += years if isinstance(years, int | float) else 1
        if abs(total - 1) <= _SLACK:
            return list(rows[start:])
    raise InputError(
        "The study's last periods do not add up to one year, so there is no year to repeat. "
        "Correct their lengths in Periods, or type the new periods there."
    )


def _next_name(name: str, is_a_year: bool) -> str:
    """2026 gives 2027, “Q1 2026” gives “Q1 2027”, and “Year 1” gives “Year 2”."""
    if _YEAR.search(name):
        later = _YEAR.sub(lambda found: str(int(found[0]) + 1), name)
        # The short end of a financial year, as in 2026/27.
        return re.sub(r"(?<=/)\d\d$", lambda found: f"{(int(found[0]) + 1) % 100:02}", later)
    if found := re.fullmatch(r"(.*\byear )(\d+)", name, re.IGNORECASE):
        return f"{found[1]}{int(found[2]) + 1}"
    if is_a_year and len(_NUMBER.findall(name)) == 1:
        return _NUMBER.sub(lambda found: str(int(found[0]) + 1), name)
    return "Year 2" if is_a_year else f"{name}, year 2"


def _with_periods(chain: Chain, years: int) -> tuple[Chain, dict[str, list[str]]]:
    """Also gives, for each period of the last year by folded name, its new ones in order."""
    last, known = _last_year(chain), TABLES["periods"].position("known")
    copies: dict[str, list[str]] = {fold(row[0]): [] for row in last}
    for _ in range(years):
        for row in last:
            own = copies[fold(row[0])]
            wanted = _next_name(own[-1] if own else str(row[0]).strip(), len(last) == 1)
            own.append(unused_name(chain, wanted))
            added = with_cell(with_cell(row, 0, own[-1]), known, last[-1][known])
            chain = with_more(chain, "periods", [added])
    return chain, copies


def _is_an_outage(table: str, row: Row) -> bool:
    """It comes once in some scenario, and not again in every year."""
    cells = dict(zip(TABLES[table].column_names, row, strict=True))
    is_down = fold(cells.get("applies_to")) == "capacity" or cells.get("availability") is not None
    return is_down and bool(fold(cells["scenario"]))


def _with_repeated_rows(chain: Chain, copies: Mapping[str, list[str]]) -> tuple[Chain, list[str]]:
    """What is said of a period of the last year is said of its new ones too."""
    repeated = []
    for table in TABLES.values():
        if table.name == "periods" or "period" not in table.column_names:
            continue
        at = table.position("period")
        rows = [
            with_cell(row, at, name)
            for row in chain.rows(table.name)
            if fold(row[at]) in copies and not _is_an_outage(table.name, row)
            for name in copies[fold(row[at])]
        ]
        if table.name == "limits":  # each needs a name of its own
            rows = [with_cell(row, 0, f"{row[0]}, {row[at]}") for row in rows]
        chain = with_more(chain, table.name, rows)
        repeated += [table.title] if rows else []
    return chain, repeated


def _with_groups(chain: Chain, copies: Mapping[str, list[str]]) -> Chain:
    """A new period joins the groups of the one that it repeats, and each “… and later”."""
    everything = [name for year in zip(*copies.values(), strict=True) for name in year]
    rows = (
        (group, name)
        for group, member in chain.rows("groups")
        if fold(member) in copies
        for name in (everything if fold(group).endswith(AND_LATER) else copies[fold(member)])
    )
    return with_more(chain, "groups", list(dict.fromkeys(rows)))


def _with_growth(chain: Chain, copies: Mapping[str, list[str]], growth: float) -> Chain:
    """A period that has a factor on all demand already keeps one row, which is multiplied."""
    rows, at = list(chain.rows("factors")), TABLES["factors"].position("factor")
    places = {tuple(map(fold, row[:at])): place for place, row in enumerate(rows)}
    for year, names in enumerate(zip(*copies.values(), strict=True), 1):
        for name in names:
            row = make_row("factors", applies_to="demand", period=name, factor=1.0)
            place = places.get(tuple(map(fold, row[:at])), len(rows))
            before = rows[place][at] if place < len(rows) else 1.0
            if isinstance(before, int | float):
                grown = tidy(before * (1 + growth) ** year, 6)
                rows[place : place + 1] = [with_cell(row, at, grown)]
    return chain.with_rows("factors", rows)


def _horizon(chain: Chain, answers: Answers) -> Written:
    years, growth, rate = int(answers["years"]), answers["growth"], answers["discount_rate"]
    if not chain.names("periods"):
        raise InputError("The study has no periods yet. Add one first.")
    old, last = len(chain.rows("periods")), [str(row[0]) for row in _last_year(chain)]
    chain, copies = _with_periods(chain, years)
    chain, repeated = _with_repeated_rows(_with_groups(chain, copies), copies)
    periods, model = chain.names("periods"), last[0] if len(last) == 1 else "the last year"
    sentences = [f"The study gets {count(years, 'more year')}, and ends with {periods[-1]}."]
    if growth:
        chain, verb = _with_growth(chain, copies, growth), "grows" if growth > 0 else "falls"
        change = percent(abs((1 + growth) ** years - 1))
        sentences.append(
            f"Demand {verb} by {exact(100 * abs(growth))}% a year, which is {change} in all."
        )
    else:
        sentences.append(f"Demand stays as in {model}.")
    if rate is not None:
        chain = chain.with_setting("discount_rate", rate)
        sentences.append(f"Money is discounted by {exact(100 * rate)}% a year.")
    notes = [f"Prices, costs and capacities stay as in {model}."]
    if repeated:
        notes.append(f"The rows for {model} are repeated in {listing(repeated)}.")
    if any(chain.column("capacity_levels", "depreciation")):
        notes.append(
            "A cost over the horizon is still paid only once. If it is a yearly rent, move it to "
            "the running cost in Capacity levels."
        )
    return Written(chain, Place("periods", old), tuple(sentences), tuple(notes))


_GROWTH = share("growth", "Demand grows by", "In each new year. -2% is a fall.", "0")
HORIZON = Form(
    "horizon",
    "More years",
    "Look further ahead. The new years are like the last one, and the demand can grow.",
    "periods",
    (
        Question(
            number(
                "years",
                "Years to add",
                "How many years are added.",
                kind=Kind.INTEGER,
                minimum=1,
                maximum=_MOST_YEARS,
            )
        ),
        replace(_GROWTH, column=replace(_GROWTH.column, minimum=-0.99)),
        share("discount_rate", "Discount rate", "For each year.", "as in settings"),
    ),
    _horizon,
)
