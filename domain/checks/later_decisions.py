"""Checks the rows that let a site open or close later."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from domain.checks.blanks import blank_rows, set_to_zero
from domain.checks.free_costs import TYPE_IT
from domain.checks.messages import cells_of, shown, summarised
from domain.data.chain import Chain
from domain.data.problems import Fix, Place, Problem, capped, warning
from domain.resolving.figures import derive
from domain.resolving.pairs import columns
from domain.resolving.resolved import ClosingOption, ExpansionOption, ResolvedChain
from domain.wording import count, listing

_ROUNDING = 1 + 1e-6  # the audit lets a budget be missed by this much
_Reason = tuple[str, str]  # a cause, and its remedy


def later_decision_problems(chain: Chain, data: ResolvedChain) -> Iterator[Problem]:
    sites = _Sites(chain, data)
    if not (sites.openings or data.closings):
        return
    yield from capped(sites.initial_stocks())
    yield from capped(sites.impossible_rows())
    yield from sites.free_closings()
    yield from sites.opened_to_be_sold()
    yield from sites.single_sourcing()


class _Sites:
    def __init__(self, chain: Chain, data: ResolvedChain) -> None:
        self._chain, self._data = chain, data
        self._first = {level.plant: level for level in data.levels if level.level == 1}
        self._forced = {at for at, plant in enumerate(data.plants) if plant.force}
        self._forced |= {level.plant for level in data.levels if level.force}
        investments = [e.investment for e in data.levels] + [e.investment for e in data.expansions]
        self._may_earn = min(investments, default=0) < 0  # that would make room in a budget
        self.openings: dict[int, list[ExpansionOption]] = defaultdict(list)
        for option in (each for each in data.expansions if data.levels[each.level].level == 1):
            self.openings[data.levels[option.level].plant].append(option)

    def initial_stocks(self) -> Iterator[Problem]:
        for source in self._data.listed_sources:
            if source.initial_stock and source.plant is not None and source.plant in self.openings:
                place = Place("sources", source.row, "initial_stock")
                yield Problem(
                    place,
                    f"{source.site} may open later, so it can have no stock at the start.",
                    "Clear this, or delete the site's rows for level 1 in expansions.",
                    related=(Place("expansions", self.openings[source.plant][0].row, "level"),),
                    fix=Fix.writing("Clear it", [place], None),
                )

    def impossible_rows(self) -> Iterator[Problem]:
        idle: dict[tuple[str, int, _Reason], dict[int, int]] = defaultdict(dict)
        for plant, options in self.openings.items():
            for opening in options:
                if reason := self._why_never_opens(plant, opening):
                    idle["expansions", plant, reason][opening.row] = opening.period
        for closing in self._data.closings:
            if reason := self._why_never_closes(closing):
                idle["closings", closing.plant, reason][closing.row] = closing.period
        for (table, plant, (cause, remedy)), periods in idle.items():
            cells, verb = cells_of(table, periods, "period"), "close"
            if table == "expansions":
                verb = "open"
            when = self._data.periods[next(iter(periods.values()))]
            message = f"{self._data.plants[plant].name} can never {verb} in {when}: {cause}."
            yield summarised(cells, message, f"{remedy}, or delete the row.", Fix.deleting(cells))

    def _why_never_opens(self, plant: int, option: ExpansionOption) -> _Reason | None:
        if self._data.plants[plant].force is False:
            return (
                "its force is no, which keeps it closed in every period",
                "Clear the force in plants (for “not at the start”, set it to no for level 1 in "
                "capacity_levels)",
            )
        if plant in self._forced:
            return "it is forced to open at the start", "Clear the force"
        if self._exceeds(option.investment, self._data.budgets[option.period]):
            return "its investment is above that period's budget", "Raise the budget in periods"
        return None

    def _why_never_closes(self, option: ClosingOption) -> _Reason | None:
        data, plant = self._data, option.plant
        if data.plants[plant].force is False:
            return "its force is no, so it is never open", "Clear the force in plants"
        if plant not in self._first:
            return "it has no capacity levels, so it is never open", "Add a capacity level for it"
        if self._may_start(plant):
            return None
        if (first := min(self._opening_periods(plant), default=None)) is None:
            return (
                "its force or the initial_budget keeps it from being built at the start, and it "
                "cannot open later",
                "Let it open",
            )
        if first >= option.period:
            cause = (
                f"it must be open before it closes, and it opens in {data.periods[first]} at the "
                "earliest"
            )
            return cause, "Choose a later period"
        return None

    def _exceeds(self, investment: float, budget: float) -> bool:
        return not self._may_earn and investment > budget * _ROUNDING

    def _may_start(self, plant: int) -> bool:
        first = self._first[plant]
        is_too_dear = self._exceeds(first.investment, self._data.initial_budget)
        return first.force is not False and not is_too_dear

    def _opening_periods(self, plant: int) -> list[int]:
        options = self.openings.get(plant, ())
        return [each.period for each in options if not self._why_never_opens(plant, each)]

    def _possible_closings(self) -> list[ClosingOption]:
        return [each for each in self._data.closings if not self._why_never_closes(each)]

    def free_closings(self) -> Iterator[Problem]:
        """Where other rows have a cost, a blank among them is reported with the other blanks."""
        if any(self._chain.column("closings", "closing_cost")):
            return
        data, blank = self._data, blank_rows(self._chain, "closings", "closing_cost")
        dear = (each for each in data.closings if data.plants[each.plant].closing_cost > 0)
        if free := [each for each in dear if each.row in blank]:
            site = data.plants[free[0].plant]
            yield set_to_zero(
                cells_of("closings", [each.row for each in free], "closing_cost"),
                f"A blank cost is 0, so {site.name} closes at no cost in "
                f"{data.periods[free[0].period]}, while closing it at the start costs "
                f"{shown(site.closing_cost)}. A later closing pays only what is typed here.",
                TYPE_IT,
            )

    def opened_to_be_sold(self) -> Iterator[Problem]:
        """A sale that brings more than the site has cost makes the site worth opening unused."""
        data, today = self._data, self._chain.column("plants", "current_level")
        for option in self._possible_closings() if any(today) else ():
            site, level = data.plants[option.plant], self._first[option.plant]
            if option.cost >= 0 or today[site.row] or option.plant in self._forced:
                continue
            running = level.running_cost * data.discounts[: option.period].sum()
            paid = level.depreciation + running if self._may_start(option.plant) else inf
            for each in self.openings.get(option.plant, ()):
                if each.period < option.period:
                    running = level.running_cost * data.discounts[each.period : option.period].sum()
                    paid = min(paid, each.depreciation * data.discounts[each.period] + running)
            if -option.cost * data.discounts[option.period] > paid:
                yield warning(
                    Place("closings", option.row, "closing_cost"),
                    f"Closing {site.name} in {data.periods[option.period]} brings in more than "
                    "opening and running it costs, so it may be opened only to be sold.",
                    "Lower the income from the sale, or raise the depreciation of its first level.",
                )
                return

    def single_sourcing(self) -> Iterator[Problem]:
        """A single-sourced market keeps its site, and gets nothing while that does not stand."""
        data = self._data
        is_single = np.array([market.single_source for market in data.markets], dtype=bool)
        if not is_single.any():
            return
        market_of, (sellers, outlets) = columns(data.outlets)[1], columns(data.channels)
        is_firm = derive(np.greater, data.min_demand.figures, 0).any_by(market_of, len(is_single))
        shape = len(is_single), len(data.periods)
        must = np.broadcast_to(is_firm.any(axis=0) & is_single[:, None], shape)
        plant_of = np.array([-1 if each.plant is None else each.plant for each in data.sources])
        first = {plant: min(self._opening_periods(plant), default=0) for plant in self.openings}
        last = {each.plant: each.period for each in self._possible_closings()}
        for phrase, gaps in (
            ("opens later", {plant: slice(period) for plant, period in first.items()}),
            ("closes later", {plant: slice(period, None) for plant, period in last.items()}),
        ):
            barred, sites = np.zeros(len(is_single), dtype=bool), []
            for plant, gap in gaps.items():
                reached = market_of[outlets[(plant_of == plant)[sellers]]]
                if len(own := reached[must[reached, gap].sum(axis=1) > 0]):
                    barred[own] = True
                    sites.append(data.plants[plant].name)
            if sites:
                yield self._barred(np.flatnonzero(barred).tolist(), sites, phrase)

    def _barred(self, positions: Sequence[int], sites: Sequence[str], phrase: str) -> Problem:
        markets = [self._data.markets[at] for at in positions]
        relax = (
            "give the demand a shortage_cost" if self._data.is_cost_study else "lower min_quantity"
        )
        if any(self._chain.column("demand", "min_quantity")) and self._data.is_cost_study:
            relax += " and no min_quantity"
        cells = cells_of("markets", [market.row for market in markets], "single_source")
        return summarised(
            cells,
            f"{markets[0].name} must be served by the same site in every period, and its demand "
            f"must be met. So a site that {phrase} cannot serve it ({count(len(sites), 'site')}: "
            f"{listing(sites, 3)}).",
            f"Clear single_source, or {relax}.",
        )
