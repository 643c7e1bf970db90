"""From matched sheets to raw tables. The lists of names come first, as the rest is read by them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain as chained

from domain.data.chain import fold
from domain.data.kinds import DEPOT
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import TABLES
from domain.wording import listing
from storage.cells.sheets import Raw, Sheet, raw_text
from storage.importing import implied
from storage.importing.accounting import layout_problems
from storage.importing.extent import with_its_extent
from storage.importing.extracting import RawTable, extract
from storage.importing.layout import Context, Layout, lay_out
from storage.importing.matching import Claim
from storage.importing.names import Names, owners
from storage.importing.namesakes import own_sheet, without_own_columns, wrong_guess
from storage.importing.outcome import Choices
from storage.importing.surroundings import with_surroundings


class Gathering:
    def __init__(self, claims: Sequence[Claim], choices: Choices) -> None:
        self.raws: list[RawTable] = []
        self.layouts: dict[str, list[Layout]] = {}  # by sheet: its own table, then its guests
        self.problems: list[Problem] = []
        self.refused: set[str] = set()  # the sheets that turned out to be something else
        self._claims, self._choices = claims, choices
        self._guessed: list[Claim] = []
        self._texts = cache(self._texts_of)
        self.context = Context(choices, names_in([], choices), self._is_mentioned)
        lists = {name for name, table in TABLES.items() if table.defines_names}
        guests = {name for each in implied.GUESTS.values() for name in each}
        self._take_all(lists)
        self.context = self.context._replace(names=names_in(self.raws, choices))
        self._take_all(guests)
        self._take_guests()
        self._take_implied()
        self._take_all(TABLES.keys() - lists - guests)
        for layout in chained(*self.layouts.values()):
            self.problems += layout_problems(layout)
        if self._guessed:
            pairs = listing(f"the {claim.sheet.title} as {claim.table}" for claim in self._guessed)
            self.problems.append(Problem(None, f"ChainPlan read {pairs}.", severity="warning"))

    def _texts_of(self, name: str) -> set[str]:
        sheet = next(claim.sheet for claim in self._claims if claim.sheet.name == name)
        cells = set(chained.from_iterable(sheet.rows))
        return {
            fold(raw_text(raw)) for raw in cells if not isinstance(raw, float) or raw.is_integer()
        }

    def _is_mentioned(self, raw: Raw, sheet: Sheet) -> bool:
        """By a table that can refer to this one: the 2 in a recipe is no period."""
        own = next(claim.table for claim in self._claims if claim.sheet is sheet)
        others = [
            claim.sheet
            for claim in self._claims
            if claim.sheet is not sheet
            and any(own in owners(claim.table, key) for key in TABLES[claim.table].keys)
        ]
        others.sort(key=lambda other: len(other.rows))
        return any(fold(raw_text(raw)) in self._texts(other.name) for other in others)

    def _take_all(self, tables: Collection[str]) -> None:
        for claim in self._claims:
            if claim.table in tables:
                self._take(claim)

    def _take(self, claim: Claim) -> None:
        sheet, table, context = claim.sheet, claim.table, self.context
        problems = [replace(problem, place=Place(table)) for problem in sheet.problems]
        if any(problem.is_error for problem in problems) and not claim.is_guess:
            self.problems += problems
            self.layouts[sheet.name] = []
            return
        earlier = [raw for raw in self.raws if raw.table.name == table]
        layout = without_own_columns(lay_out(sheet, table, context))
        if claim.is_guess and table == "lanes" and self._is_for_markets(layout):
            self._take(claim._replace(table="deliveries"))
            return
        if layout.uses:
            layout = with_surroundings(with_its_extent(layout, context), context)
        layout = implied.with_what_goes_without_saying(layout, context, bool(earlier))
        if claim.is_guess and len(self._claims) > 1:
            warning = wrong_guess(layout, context, earlier, self._can_do_without(layout))
        else:
            warning = own_sheet(layout, context)
        if warning:
            self.problems.append(warning)
            self.refused.add(sheet.name)
            return
        self.problems += problems
        self._guessed += [claim] * claim.is_guess
        self.layouts[sheet.name] = [layout]
        self._extract(layout)

    @property
    def _needs_lanes(self) -> bool:
        kinds = (kind for raw in self.raws for kind in raw.columns.get("kind", ()))
        has_depots = DEPOT.name in (fold(raw_text(kind)) for kind in kinds)
        return has_depots or any(claim.table == "bom" for claim in self._claims)

    def _is_for_markets(self, layout: Layout) -> bool:
        """Sites and markets may have the same names, such as 1, 2, 3."""
        ends = [n for use in layout.uses.values() for key, n in use.keys if key == "destination"]
        for at in (at for at, use in layout.uses.items() if use.column == "destination"):
            ends += map(raw_text, layout.rows.sample(at))
        markets, plants = (
            set(map(fold, self.context.names.listed(t))) for t in ("markets", "plants")
        )
        return bool(ends) and set(map(fold, ends)) <= (
            markets - plants if self._needs_lanes else markets
        )

    def _can_do_without(self, layout: Layout) -> bool:
        """A file in our own words may hold other sheets too, and was read without them before."""
        ours = [claim for claim in self._claims if not claim.is_guess]
        tables, table = {claim.table for claim in ours}, layout.table
        if any(each.required and name not in {*tables, "prices"} for name, each in TABLES.items()):
            return False
        if table.defines_names:
            names = (
                fold(raw_text(raw))
                for at in layout.positions(keys=True)
                for raw in layout.rows.sample(at)
            )
            return not any(
                name in self._texts(claim.sheet.name) for name in names for claim in ours
            )
        is_needed = {
            "lanes": self._needs_lanes,
            "deliveries": all(claim.table != "prices" for claim in self._claims),
            "bom": any(claim.table == "vendors" for claim in self._claims),
        }
        return table.name in tables or not is_needed.get(table.name)

    def _extract(self, layout: Layout) -> None:
        if not any(problem.is_error for problem in layout_problems(layout)):
            try:
                self.raws.append(extract(layout))
            except InputError as error:
                self.problems += error.problems

    def _take_guests(self) -> None:
        found = {each[0].table.name for each in self.layouts.values() if each and each[0].rows}
        for layouts in filter(None, self.layouts.values()):
            for guest in implied.guests_of(layouts[0], self.context, found):
                layouts[0] = replace(layouts[0], passed=layouts[0].passed | guest.uses.keys())
                layouts.append(guest)
                self._extract(guest)

    def _take_implied(self) -> None:
        layouts = chained(*self.layouts.values())
        if any(each.table.name == "demand" and "product" in each.fixed for each in layouts):
            given = {raw.table.name for raw in self.raws} | {claim.table for claim in self._claims}
            absent = [t for t in TABLES if t not in given and not self._choices.into.rows(t)]
            made, news = implied.simplest_study(self.raws, absent)
            self.raws += made
            self.problems += news
            self.context = self.context._replace(names=names_in(self.raws, self._choices))


def names_in(raws: Sequence[RawTable], choices: Choices) -> Names:
    """Those that the files list, and for the other tables those of the project."""
    lists = [table for table in TABLES.values() if table.defines_names]
    defined: dict[str, Sequence[Raw]] = {}
    for table in lists:
        found = [raw.columns.get(table.column_names[0], ()) for raw in raws if raw.table is table]
        defined[table.name] = [*chained(*found)] if found else choices.into.names(table.name)
    kinds = [
        (raw_text(item), raw_text(kind))
        for raw in raws
        if raw.table.name == "items"
        for item, kind in zip(
            raw.columns.get("item", ()), raw.columns.get("kind", ()), strict=False
        )
    ] or [(fold(item), fold(kind)) for item, kind, *_ in choices.into.rows("items")]
    return Names(defined, {fold(item) for item, kind in kinds if fold(kind).startswith("raw")})
