"""The forms that write a row of `limits`: a service target, a number of sites, and carbon."""

from dataclasses import replace

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.columns import Kind
from domain.data.edits import free_name, with_cell
from domain.data.kinds import DEPOT, PLANT
from domain.data.problems import InputError, Place
from domain.data.sentences import limit_sentence
from domain.data.tables import TABLES
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    has_several,
    name_in,
    number,
    one_of,
    share,
    text,
)
from domain.forms.writing import gives_any, members, tidy, with_periods_from
from domain.wording import count, exact, exact_money, listing

_SCOPE = slice(1, TABLES["limits"].position("min"))  # the columns that say what is counted
_PERIOD = TABLES["limits"].position("period")
_NAME = Question(text("name", "Name", "The limit's name in the results.", "automatic"))
FROM_PERIOD = Question(
    replace(
        name_in(
            "from_period",
            "From period",
            "The first period in which it applies.",
            "the first",
            "periods",
        ),
        takes_groups=False,
    ),
    is_asked=has_several("periods"),
)


def _with_limit(chain: Chain, name: str | None, usual_name: str, **cells: Cell) -> Written:
    """The row replaces the one of its name or, if it has none, one that counts the same.

    It also replaces the same rule for more periods, beside which it would have no effect.
    """
    rows, row = list(chain.rows("limits")), make_row("limits", **cells)

    def is_replaced(old: Row) -> bool:
        if name:
            return fold(old[0]) == fold(name)
        if _compared(old[_SCOPE]) == _compared(row[_SCOPE]):
            return True
        earlier, later = (set(members(chain, each[_PERIOD], "periods")) for each in (old, row))
        moved = with_cell(old, _PERIOD, row[_PERIOD])
        return later < earlier and _compared(moved[1:]) == _compared(row[1:])

    at = next((at for at, old in enumerate(rows) if is_replaced(old)), len(rows))
    notes: tuple[str, ...] = ()
    if at < len(rows):
        name = str(rows[at][0] or usual_name)
        notes = (f"It replaces the limit {name}. {limit_sentence(chain, at)}".strip(),)
    elif not name:
        taken = set(map(fold, chain.names("limits")))
        name = free_name(usual_name, taken) if fold(usual_name) in taken else usual_name
    rows[at : at + 1] = [(name, *row[1:])]
    chain = chain.with_rows("limits", rows)
    return Written(chain, Place("limits", at), (limit_sentence(chain, at),), notes)


def _compared(cells: Row) -> list[Cell]:
    return [fold(cell) if isinstance(cell, str) else cell for cell in cells]


def _service_target(chain: Chain, answers: Answers) -> Written:
    within, days = answers["within"], answers["within_days"]
    if within is None and days is None:
        raise UnansweredError("Give `within`, `within_days` or both.")
    if not answers["share"]:
        raise InputError("A `share` of 0% asks for nothing.")
    if days is not None and not gives_any(chain, "speed", "transit_days"):
        raise InputError(
            "No route takes any days yet, so `within_days` would always be met. "
            "First give a transport mode a speed or days in transit."
        )
    if not chain.rows("deliveries"):
        raise InputError(
            "While Deliveries is empty, a delivery has no distance and takes no days. "
            "First add a row there: one with every name blank is enough."
        )
    reach = [] if within is None else [f"{exact(within)} {chain.distance_unit}"]
    reach += [] if days is None else [f"{exact(days)} {'day' if days == 1 else 'days'}"]
    chain, period = with_periods_from(chain, answers["from_period"])
    return _with_limit(
        chain,
        answers["name"],
        f"Service within {listing(reach)}",
        measure="deliveries",
        item=answers["item"],
        destination=answers["destination"],
        period=period,
        within=within,
        within_days=days,
        min_share=answers["share"],
        penalty=answers["penalty"],
    )


SERVICE_TARGET = Form(
    "service-target",
    "Service target",
    "Ask that a share of the demand is delivered from nearby, or quickly.",
    "limits",
    (
        share("share", "Share of demand", "The share of the demand that must meet the target."),
        Question(
            number(
                "within",
                "Within distance",
                "The longest distance of a delivery that meets the target.",
                "distance",
                "any",
            )
        ),
        Question(
            number(
                "within_days",
                "Within days",
                "The most days that a delivery may take to meet the target.",
                "days",
                "any",
            )
        ),
        Question(
            name_in("item", "Product", "Count only this product or group.", "all", "items"),
            is_asked=has_several("items"),
        ),
        Question(
            name_in("destination", "Markets", "Count only this market or group.", "all", "markets")
        ),
        FROM_PERIOD,
        Question(
            number(
                "penalty",
                "Penalty",
                "The penalty for each unit by which the target is missed.",
                "money per unit",
                "it must hold",
            )
        ),
        _NAME,
    ),
    _service_target,
)


def _number_of_sites(chain: Chain, answers: Answers) -> Written:
    least, most, exactly = answers["at_least"], answers["at_most"], answers["exactly"]
    if exactly is not None:
        if (least, most) != (None, None):
            raise InputError("Give `exactly`, or else `at_least` and `at_most`, but not both.")
        least = most = exactly
    if least is None and most is None:
        raise UnansweredError("Give `exactly`, `at_least` or `at_most`.")
    if most is not None and (least or 0) > most:
        raise InputError("`at_least` is more than `at_most`.")
    measure = answers["kind"] or ("depots" if chain.sites(DEPOT) else "plants")
    kind, area = DEPOT if measure == "depots" else PLANT, answers["origin"]
    there = len(chain.sites(kind).keys() & map(fold, members(chain, area, "plants")))
    if there < max(least or 0, 1):
        sites = f"only {count(there, kind.name)}" if there else f"no {measure}"
        where = f" in {area}" if area else ""
        raise InputError(f"The study has {sites}{where} to choose from.")
    ceiling = chain.setting(f"max_{measure}")
    if isinstance(ceiling, int | float) and ceiling < (least or 0):
        raise InputError(f"The setting max_{measure} allows only {ceiling:g}. Clear or raise it.")
    name = f"Number of {measure} in {area}" if area else f"Number of {measure}"
    least, most = (None if each is None else float(each) for each in (least, most))
    return _with_limit(
        chain, answers["name"], name, measure=measure, origin=area, min=least, max=most
    )


def _count(keyword: str, label: str, meaning: str) -> Question:
    return Question(number(keyword, label, meaning, "", "any", kind=Kind.INTEGER))


NUMBER_OF_SITES = Form(
    "number-of-sites",
    "Number of sites",
    "Fix how many depots or plants are open. The solver chooses which.",
    "limits",
    (
        Question(
            one_of("kind", "Sites", "The kind of site that is counted.", "depots", "plants"),
            is_asked=lambda chain, _: chain.sites(DEPOT),
        ),
        _count("exactly", "Exactly", "Exactly this many sites are open."),
        _count("at_least", "At least", "At least this many sites are open."),
        _count("at_most", "At most", "At most this many sites are open."),
        Question(
            name_in("origin", "In", "Count only in this country or group.", "all places", "plants")
        ),
        _NAME,
    ),
    _number_of_sites,
)


def _carbon(chain: Chain, answers: Answers) -> Written:
    price, cap = answers["price"], answers["cap"]
    if price is None and cap is None:
        raise UnansweredError("Give `price`, `cap` or both.")
    if not gives_any(chain, "emissions"):
        raise InputError(
            "Nothing in the study emits yet. First add the emissions of transport, which have a "
            "public factor, or type emissions in Sources or Capacity levels."
        )
    if cap is None:
        if answers["from_period"]:
            raise InputError(
                "`from_period` is for a cap. To vary the price by period, use carbon in Factors."
            )
        written = Written(chain, Place("settings"), ())
    else:
        chain, period = with_periods_from(chain, answers["from_period"])
        kg = tidy(1000 * cap)
        written = _with_limit(
            chain, answers["name"], "Carbon cap", measure="emissions", period=period, max=kg
        )
    if price is None:
        return written
    sentence = f"Each tonne of CO₂e costs {exact_money(price, chain.currency)}."
    return written._replace(
        chain=written.chain.with_setting("carbon_price", price),
        sentences=(sentence, *written.sentences),
    )


def _has_cap(chain: Chain, answers: Answers) -> bool:
    return answers.get("cap") is not None


CARBON = Form(
    "carbon",
    "Carbon",
    "Put a price on emissions, cap them, or both.",
    "limits",
    (
        Question(
            number("price", "Price", "The price of a tonne of CO₂e.", "money per tonne", "as it is")
        ),
        Question(number("cap", "Cap", "The most CO₂e in a period.", "tonnes per period", "none")),
        replace(
            FROM_PERIOD,
            column=replace(FROM_PERIOD.column, label="Cap from period"),
            is_asked=lambda *given: _has_cap(*given) and FROM_PERIOD.is_asked(*given),
        ),
        replace(_NAME, is_asked=_has_cap),
    ),
    _carbon,
)
