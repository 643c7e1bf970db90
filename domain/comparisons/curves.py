"""The trade-off curves: the result against the number of sites, a limit, service or emissions."""

from typing import Literal, NamedTuple

from domain.comparisons.parameters import measure_of
from domain.comparisons.sweeps import Sweep, SweepPoint
from domain.comparisons.usual_values import sites_used
from domain.data.chain import Chain, fold
from domain.data.sentences import KG_IN_TONNE, limit_sentence
from domain.results.aim import Aim
from domain.results.limit_changes import COUNTS, is_service_target, limit_named
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.results.summary import expected_accounts
from domain.results.what_if import LIMIT, SERVICE, Parameter, WhatIf
from domain.wording import compact, count, exact, listing, lower_first, number, percent, rounded

CurveKind = Literal["count", "service", "cap", "price", "limit"]
_SAME = 1e-6  # a smaller share of a figure is the solver's rounding


class Curve(NamedTuple):
    kind: CurveKind
    sweep: Sweep

    @property
    def chain(self) -> Chain:
        return self.sweep.best.chain

    @property
    def found(self) -> list[SweepPoint]:
        """The points that have a design."""
        return [point for point in self.sweep.points if point.run.objective is not None]

    @property
    def noun(self) -> str:
        """Of a count: depot or plant."""
        return COUNTS[measure_of(self.sweep.parameter, self.chain)].name

    @property
    def question(self) -> str:
        against = {
            "service": "the service target",
            "cap": "CO₂, under a cap",
            "price": "CO₂, by the carbon price",
            "limit": f"the limit {self.sweep.title}",
        }.get(self.kind) or f"the number of {self.noun}s"
        return f"The {Aim.of(self.chain).noun} against {against}"

    @property
    def reach(self) -> str:
        """What a service target counts, as in “within 500 km”."""
        parameter, unit = self.sweep.parameter, self.chain.distance_unit
        if parameter.what == SERVICE:
            return f"within {exact(float(str(parameter.place)))} {unit}"
        limit = limit_named(self.chain, parameter.place) or {}
        ends = (limit["within"], unit), (limit["within_days"], "days")
        said = (f"{exact(end)} {name}" for end, name in ends if end is not None)
        return f"within {listing('1 day' if each == '1 days' else each for each in said)}"

    @property
    def within(self) -> float | None:
        """The distance by which a count's service is shown.

        It is the one that tells the designs apart best, or that of the study's own target if
        that tells them apart too.
        """
        reaches = [p.run.service and p.run.service.distance for p in self.found]
        known = [each for each in reaches if each]
        spreads = {}
        for distance in sorted({within for each in known for within, _ in each.shares}):
            shares = [s for each in known if (s := each.share_within(distance)) is not None]
            if len(shares) == len(known):
                spreads[distance] = max(shares) - min(shares), min(shares) * (1 - min(shares))
        own = (each["within"] for each in self.chain.records("limits") if is_service_target(each))
        widest = max(spreads, key=spreads.__getitem__, default=None)
        return next((each for each in own if each in spreads and spreads[each][0] > 0.02), widest)

    def plotted_profit(self, run: Run) -> float | None:
        """A carbon price is left out of its own curve, which then shows what a cut costs."""
        profit = run.expected_profit
        return profit + carbon_paid(run) if self.kind == "price" and profit is not None else profit

    @property
    def sentences(self) -> list[str]:
        if self.kind == "price":
            return [*self._price_sentences(), *self._doubts()]
        own = self._count_sentences() if self.kind == "count" else self._limit_sentences()
        return [*own, *self._unmet_demand(), *self._doubts()]

    def _with(self, points: list[SweepPoint]) -> str:
        """As in “4 depots” or “a target of 90% or 95%”."""
        texts = [self.sweep.text_of(point) for point in points]
        values = listing(texts, joined_by="or")
        if self.kind == "count":
            return f"{values} {self.noun}{'' if values == '1' else 's'}"
        nouns = {"service": "target", "cap": "cap", "price": "price"}
        if self.kind in nouns:
            return f"a {nouns[self.kind]} of {values}"
        return f"{self.sweep.title} at {values}"

    def _against_the_best(self, point: SweepPoint) -> str:
        if self.sweep.best.objective is not None:
            return self.sweep.outcome(point, f"With {self._with([point])}")
        aim = Aim.of(self.chain)
        result = f"{aim.expected.lower()} is {aim.rounded(point.run.expected_profit)}"
        return f"With {self._with([point])} a design is possible, and its {result}."

    def _count_sentences(self) -> list[str]:
        best, found = self.sweep.best, self.found
        if not found:
            return []
        top = max(found, key=lambda point: point.run.objective or 0.0)
        if best.objective is None or best.design is None:
            return [self._against_the_best(top), *self._service_sentence()]
        own = sites_used(self.sweep.parameter.what, self.chain, best.design)
        lines = [f"The recommended design has {count(own, self.noun)}."]
        if self.sweep.parameter.drops_targets:
            lines.append("The service target is ignored here.")
        plain = Parameter(self.sweep.parameter.what)
        if not all(WhatIf(plain, p.value).only_restricts(self.chain) for p in self.sweep.points):
            lines.append(f"The study's own limit on the number of {self.noun}s is ignored here.")
        fewer, more = [p for p in found if p.value < own], [p for p in found if p.value > own]
        told = {point.value: point for point in (*fewer[-1:], *more[:1])}
        if top.value != own and (shift := self.sweep.shift(top)) and shift.found > 0:
            told[top.value] = top
        return [*lines, *map(self._against_the_best, told.values()), *self._effects()]

    def _effects(self) -> list[str]:
        return [*self._service_sentence(), *self._stock_sentence()]

    def _stock_sentence(self) -> list[str]:
        ends = self.found[0], self.found[-1]
        first, last = (safety_stock(point.run) for point in ends)
        if not (first and last) or ends[0] is ends[1]:
            return []
        few, many = (rounded(each, self.chain.currency) for each in (first, last))
        return [
            f"The safety stock is worth {few} with {self._with([ends[0]])}, and {many} with "
            f"{self.sweep.text_of(ends[1])}."
        ]

    def _service_sentence(self) -> list[str]:
        if len(found := self.found) < 2 or (within := self.within) is None:
            return []
        first, last = (share_within(point.run, within) for point in (found[0], found[-1]))
        if first is None or last is None or percent(first) == percent(last):
            return []
        reach = f"{exact(within)} {self.chain.distance_unit}"
        return [
            f"With {self._with(found[:1])}, {percent(first)} of demand is delivered within "
            f"{reach}; with {self.sweep.text_of(found[-1])}, {percent(last)}."
        ]

    def _limit_sentences(self) -> list[str]:
        """The loosest value if it gains, the first that costs something, and the tightest."""
        sweep, side = self.sweep, self.sweep.parameter.tightens or 1
        found = self.found[::side]
        if sweep.best.objective is None:
            return [self._against_the_best(point) for point in found[-1:]]
        others = [point for point in found if point.run is not sweep.best]
        gains = [(point, shift) for point in others if (shift := sweep.shift(point))]
        gaining = [point for point, gain in gains if gain.found > 0][:1]
        losing = [point for point, gain in gains if gain.found < 0]
        losing = [point for point, gain in gains if gain.most < 0] or losing  # proved, if any is
        told = {p.value: p for p in (*gaining, *losing[:1], *losing[-1:])} or {
            p.value: p for p in others[-1:]
        }
        lines = [self._meaning(), *map(self._against_the_best, told.values())]
        if self.kind == "cap":
            lines += self._cut(losing[-1]) if losing else []
            if price := self.chain.setting("carbon_price"):
                each = rounded(float(price), self.chain.currency, 4)
                lines.append(f"The figures include the carbon price of {each} a tonne.")
        return lines

    def _meaning(self) -> str:
        """The study's own limit may be narrowed or have a penalty, so it is read back in full."""
        parameter = self.sweep.parameter
        if parameter.what == LIMIT:
            row = [*map(fold, self.chain.column("limits", "limit"))].index(fold(parameter.place))
            said = lower_first(limit_sentence(self.chain, row))
            return f"In the study, {parameter.place} says: {said}"
        if self.kind == "cap":
            return "A cap applies in each period of each scenario."
        return f"A target is the share of demand {self.reach}, in each period of each scenario."

    def _cut(self, point: SweepPoint) -> list[str]:
        """Against the recommended design, and before any carbon price."""
        best, run = self.sweep.best, point.run
        before, after = best.emissions or 0.0, run.emissions or 0.0
        if before - after <= _SAME * before:
            return []
        gross = [(each.expected_profit or 0.0) + carbon_paid(each) for each in (best, run)]
        tonnes = (before - after) / KG_IN_TONNE
        said = f"With {self._with([point])}, the plan found emits {compact(tonnes)} t "
        said += f"({percent(1 - after / before)}) less over the horizon"
        if gross[0] <= gross[1]:
            return [f"{said}."]
        each = rounded((gross[0] - gross[1]) / tonnes, self.chain.currency)
        is_priced = carbon_paid(best) or carbon_paid(run)
        apart = ", apart from the carbon price" if is_priced else ""
        return [f"{said}. Each tonne avoided costs {each}{apart}."]

    def _price_sentences(self) -> list[str]:
        if not (found := self.found):
            return []
        lines = self._cut(found[-1])
        emitted = [point.run.emissions or 0.0 for point in found]
        if len(found) > 1 and max(emitted) - min(emitted) <= _SAME * max(emitted):
            tonnes = number(emitted[0] / KG_IN_TONNE)
            lines.append(f"The plans found emit {tonnes} t at every price tried.")
        noun = Aim.of(self.chain).noun
        return [
            *lines,
            *self.sweep.sentences,
            f"The chart leaves the carbon price out of the {noun}; the table gives both.",
        ]

    def _unmet_demand(self) -> list[str]:
        """A limit can be kept by delivering less, which the money alone does not show."""
        usual = delivered(self.sweep.best)
        short = [(share, p) for p in self.found if (share := delivered(p.run)) is not None]
        if not short or usual is None:
            return []
        share, point = min(short, key=lambda each: each[0])
        if share > usual - 0.005:
            return []
        return [f"With {self._with([point])}, only {percent(share)} of demand is delivered."]

    def _doubts(self) -> list[str]:
        points = self.sweep.points
        impossible = [p for p in points if p.run.status == "infeasible"]
        failed = [p for p in points if p.run.status == "failed"]
        late = [p for p in points if p.run.objective is None and p not in (*impossible, *failed)]
        unproved = [point for point in self.found if is_unproved(point.run)]
        patterns = (
            (impossible, "No design is possible with {}."),
            (failed, "The solver failed with {}."),
            (late, "No design was found in time with {}."),
            (unproved, "A better design may exist with {}."),
        )
        return [pattern.format(self._with(own)) for own, pattern in patterns if own]


def curve_of(sweep: Sweep) -> Curve | None:
    """None for a sweep of a factor or an ordinary setting."""
    kind = _kind_of(sweep.parameter, sweep.best.chain)
    return Curve(kind, sweep) if kind else None


def _kind_of(parameter: Parameter, chain: Chain) -> CurveKind | None:
    if parameter.what == "carbon_price":
        return "price"
    if parameter.what in COUNTS:
        return "count"
    if not (measure := measure_of(parameter, chain)):
        return None
    if measure == "emissions":
        return "cap" if parameter.bound == "max" else "limit"
    limit = limit_named(chain, parameter.place) if parameter.what == LIMIT else None
    is_service = limit is None or (is_service_target(limit) and parameter.bound == "min_share")
    return "service" if is_service else "limit"


def sentences_of(sweep: Sweep) -> list[str]:
    return (curve_of(sweep) or sweep).sentences


def carbon_paid(run: Run) -> float:
    accounts = expected_accounts(run)
    return accounts.carbon if accounts else 0.0


def safety_stock(run: Run) -> float | None:
    """Its value. None if there is none."""
    return (run.inventory and run.inventory.safety_stock) or None


def emissions_cut(best: Run, run: Run) -> float | None:
    """The share of the best design's emissions that this run avoids."""
    if run.objective is None or run.emissions is None or not best.emissions:
        return None
    return round(1 - run.emissions / best.emissions, 6)


def delivered(run: Run) -> float | None:
    return run.service.delivered if run.service else None


def share_within(run: Run, distance: float | None) -> float | None:
    reach = run.service and run.service.distance
    return reach.share_within(distance) if reach and distance is not None else None
