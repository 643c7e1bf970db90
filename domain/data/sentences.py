"""A row of `limits` or `duties`, read back as a plain sentence in the study's units."""

from typing import Any

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.kinds import FOR_EACH, MEASURES, MEASURES_WITH_SHARES
from domain.data.tables import TABLES
from domain.wording import exact, exact_money, listing, upper_first

KG_IN_TONNE = 1000


def limit_sentence(chain: Chain, row: int) -> str:
    """What a row of `limits`, counted from 0, asks for. It is "" if the row cannot be read.

    Cells that the row's measure cannot use are left out here, as they are in the model.
    """
    record = _record(chain, "limits", row)
    if record is None or fold(record["measure"]) not in MEASURES:
        return ""
    return _LimitWords(chain, record).sentence()


def duty_sentence(chain: Chain, row: int) -> str:
    """What a row of `duties`, counted from 0, charges. It is "" if the row cannot be read.

    A blank figure is not spoken of, since another row may give it.
    """
    record = _record(chain, "duties", row)
    if record is None or record["destination"] is None:
        return ""
    rate, fee, value = record["rate"], record["unit_cost"], record["value"]
    worth = "" if value is None else exact_money(value, chain.currency)
    charges = []
    if rate is not None:
        charges.append(f"{_percent(rate)} of {f'a value of {worth}' if worth else 'its value'}")
    if fee is not None:
        charges.append(exact_money(fee, chain.currency))
    does = [f"pays {' plus '.join(charges)}"] if charges else []
    if worth and rate is None:
        does.append(f"has a customs value of {worth}")
    if not does:
        return ""
    scenario = record["scenario"]
    kind = "the scenarios of" if _is_group(chain, scenario) else "the scenario"
    when = [_phrase("in", record["period"]), _phrase(f"in {kind}", scenario)]
    return _sentence(
        *(f"{each}," for each in [", ".join(filter(None, when))] if each),
        "each unit",
        _phrase("of", record["item"]),
        f"that enters {record['destination']}",
        _phrase("from", record["origin"]),
        " and ".join(does),
    )


SENTENCES = {"limits": limit_sentence, "duties": duty_sentence}


class _LimitWords:
    def __init__(self, chain: Chain, record: dict[str, Any]) -> None:
        self._chain, self._measure = chain, fold(record["measure"])
        usable = {*MEASURES[self._measure], "period", "min", "max", "penalty"}
        if self._measure in MEASURES_WITH_SHARES:
            usable |= {"min_share", "max_share"}
        self._cells = {name: cell if name in usable else None for name, cell in record.items()}
        each = fold(record["for_each"])
        separate = {"origin", "destination"} if each == "route" else {each}
        self._separate = separate if FOR_EACH.get(each) in usable else set()
        self._by_weight = fold(self._cells["by_weight"]) == "yes"
        self._counts_sites = self._measure in ("plants", "depots")

    def sentence(self) -> str:
        clauses = list(filter(None, [self._amount_clause(), self._share_clause()]))
        if not clauses:
            return "Nothing is limited, since the row has no minimum and no maximum."
        when = self._when()
        text = _sentence(f"{when}," if when else "", ", and ".join(clauses))
        if self._cells["penalty"] is None:
            return text
        price = exact_money(self._cells["penalty"], self._chain.currency)
        return f"{text} It may be missed, at {price} for each {self._unit()} in a period."

    def _when(self) -> str:
        period = self._cells["period"]
        if period is not None:
            return _phrase("in each period of" if _is_group(self._chain, period) else "in", period)
        is_plain = self._counts_sites or len(self._chain.rows("periods")) < 2
        return "" if is_plain else "in each period"

    def _unit(self) -> str:
        if self._counts_sites:
            return self._measure.removesuffix("s")
        if self._measure == "emissions":
            return "kg"
        return self._chain.weight_unit or "unit of weight" if self._by_weight else "unit"

    def _amount_clause(self) -> str:
        least, most = self._cells["min"], self._cells["max"]
        if least is None and most is None:
            return ""
        if self._measure == "emissions":
            return self._emissions_clause(least, most)
        is_one = (least if most is None else most) == 1 and least in (None, 1)
        unit = self._unit()
        if not is_one and unit != self._chain.weight_unit:
            unit = unit.replace("unit", "units") if "unit" in unit else f"{unit}s"
        amount = f"{_range(least, most, 'no')} {unit}"
        if most == 0 and not least and self._by_weight:
            amount = "no units"
        verb = "is" if is_one else "are"
        if self._counts_sites:
            return _words(amount, verb, "open", self._at())
        ends = self._at() if self._measure == "supply" else self._way(self._place("to"))
        return _words(amount, self._items("of"), verb, self._done(), ends)

    def _emissions_clause(self, least: float | None, most: float | None) -> str:
        in_tonnes = all(each >= KG_IN_TONNE for each in (least, most) if each is not None)
        size, unit = (KG_IN_TONNE, "tonnes") if in_tonnes else (1, "kg")
        amount = _range(least and least / size, most and most / size)
        where = _phrase(self._at(), "and on the routes from there") if self._at() else ""
        return _words("emissions", where, "are", amount, unit, "of CO₂e")

    def _share_clause(self) -> str:
        least, most = self._cells["min_share"], self._cells["max_share"]
        if least is None and most is None:
            return ""
        share = _range(least and 100 * least, most and 100 * most, "none", "%")
        whole = {
            "supply": _words("the supply", self._items("of")),
            "lanes": _words(
                "the volume",
                self._items("of"),
                "that lanes bring" if self._place("to") else "on lanes",
                self._place("to"),
            ),
            "deliveries": _words("the demand", self._items("for"), self._place("in")),
        }[self._measure]
        how = self._at() if self._measure == "supply" else self._way("")
        done = "carried" if self._measure == "lanes" else self._done()
        return _words(
            share, "of", f"{whole}, by weight," if self._by_weight else whole, "is", done, how
        )

    def _done(self) -> str:
        verbs = {"supply": "made or bought", "lanes": "carried on lanes", "deliveries": "delivered"}
        return verbs[self._measure]

    def _who(self, column: str, noun: str) -> str:
        """A name, a group, or each of a group's members."""
        cell = self._cells[column]
        if column in self._separate and (cell is None or _is_group(self._chain, cell)):
            return _words(f"each {noun}", _phrase("in", cell))
        return cell or ""

    def _items(self, preposition: str) -> str:
        return _phrase(preposition, self._who("item", "item"))

    def _place(self, preposition: str) -> str:
        noun = "market" if self._measure == "deliveries" else "site"
        return _phrase(preposition, self._who("destination", noun))

    def _at(self) -> str:
        is_area = _is_group(self._chain, self._cells["origin"]) and "origin" not in self._separate
        return _phrase("in" if is_area else "at", self._who("origin", "site"))

    def _way(self, destination: str) -> str:
        distance, days = self._cells["within"], self._cells["within_days"]
        reach = [] if distance is None else [f"{exact(distance)} {self._chain.distance_unit}"]
        if days is not None:
            reach.append(f"{exact(days)} {'day' if days == 1 else 'days'}")
        return _words(
            _phrase("from", self._who("origin", "site")),
            destination,
            _phrase("by", self._cells["mode"]),
            _phrase("within", listing(reach)),
        )


def _record(chain: Chain, table: str, row: int) -> dict[str, Any] | None:
    """None if a cell holds text where a number or one of a few words belongs."""
    record: dict[str, Any] = {}
    for column, cell in zip(TABLES[table].columns, chain.rows(table)[row], strict=True):
        if isinstance(cell, str):
            cell = cell.strip() or None
            if cell and (column.numeric or (column.choices and fold(cell) not in column.choices)):
                return None
        record[column.name] = cell
    return record


def _range(least: float | None, most: float | None, zero: str = "", sign: str = "") -> str:
    low, high = (f"{exact(each or 0)}{sign}" for each in (least, most))
    if zero and most == 0 and not least:
        return zero
    if least is None or most is None:
        return f"at most {high}" if least is None else f"at least {low}"
    if least == most:
        return f"exactly {low}"
    return f"between {low} and {high}" if least < most else f"at least {low} and at most {high}"


def _percent(share: float) -> str:
    return f"{exact(100 * share)}%"


def _is_group(chain: Chain, cell: Cell) -> bool:
    return cell is not None and cell in groups_of(chain)


def _phrase(preposition: str, thing: Cell) -> str:
    return f"{preposition} {thing}" if thing else ""


def _words(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _sentence(*parts: str) -> str:
    return f"{upper_first(_words(*parts))}."
