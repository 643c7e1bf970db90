"""Loses each site of a run's design in turn, in every scenario."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from domain.checks import checked
from domain.data.chain import Chain
from domain.data.kinds import DEPOT, PLANT, VENDOR
from domain.resolving.unbound import unbound
from domain.results.periods import period_times
from domain.results.run import OnProgress, Progress, Run, StopSignal
from domain.results.stress import DAYS_IN_A_YEAR, SiteLoss, StressTest, find_test, ranked
from solver.program.clock import Clock, Interrupted
from solver.program.two_stage import Check
from solver.stress.network import Network
from solver.stress.outage import Outages, Outcome
from solver.stress.program import OutageProgram

_CELLS_AT_ONCE = 8_000_000  # of scenario × route × period. Each further batch starts cold
_ROUNDING = 1e-8  # of the money that moves


def stress_test(
    chain: Chain,
    run: Run,
    period: str,
    share: float,
    time_limit: float | None = None,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    needed: Collection[str] = (),
) -> StressTest:
    """The run must have a plan. It goes on from a test that the run has, if that was cut short.

    The busiest sites come first, so that a test that is cut short is likely to have the worst.
    The `needed` sites come before them, and are tested even after the time limit.
    """
    days = DAYS_IN_A_YEAR * period_times(chain)[period].years
    known = find_test(run.stress, period, share) or StressTest(
        period, share, days, status="stopped"
    )
    if known.is_complete:
        return known
    clock, unlimited = Clock(time_limit, stop), Clock(None, stop)

    def check() -> None:
        (clock if first <= found.keys() else unlimited).check()

    tester = _Tester(chain, run, period, share, check)
    names, found = tester.network.sites, {each.site: each for each in known.sites}
    by_use = np.lexsort((-tester.network.usage(), ~np.isin(names, [*needed])))
    sites = by_use[tester.network.is_of_design[by_use]].tolist()
    first = {names[site] for site in sites if names[site] in needed}
    test = replace(known, status="complete")

    def report(stage: str) -> None:
        if on_progress:
            done = len(found) / max(len(sites), 1)
            on_progress(Progress(clock.seconds, stage, fraction=done, is_of_steps=True))

    try:
        report("Working out the plan with no outage")
        test = replace(test, relief=tester.without_an_outage())
        for site in (site for site in sites if names[site] not in found):
            report(f"Losing {names[site]} ({len(found) + 1} of {len(sites)})")
            found[names[site]] = tester.lose(site)
    except Interrupted as interruption:
        test = replace(test, status="stopped" if interruption.status == "stopped" else "time_limit")
    untested = tuple(names[site] for site in sites if names[site] not in found)
    return replace(test, sites=ranked(found.values()), untested=untested)


class _Tester:
    """It takes one site through all scenarios, since their LPs are then much alike."""

    def __init__(self, chain: Chain, run: Run, period: str, share: float, check: Check) -> None:
        data = unbound(checked(chain)) if run.stands_today else checked(chain)
        run = run.where_operable or run
        assert run.design and run.plan
        self.network = Network(data, run.design, run.plan)
        self._period, self._share, self._check = data.periods.index(period), share, check
        number = {name: at for at, name in enumerate(data.scenarios)}
        self._weights = {number[each.scenario]: each.probability for each in run.scenarios}
        routes = len(self.network.data.channels) + len(data.lanes) + len(data.outlets)
        step = max(_CELLS_AT_ONCE // max(routes * (len(data.periods) + 1), 1), 1)
        scenarios = list(self._weights)
        self._batches = [scenarios[at : at + step] for at in range(0, len(scenarios), step)]
        self._loaded: tuple[list[int], Outages] | None = None
        self._planned: dict[int, Outcome] = {}
        self._demand = 0.0

    def _cases(self) -> Iterator[tuple[int, Outages, int]]:
        """Each scenario, with its program and its position there. One batch is held at a time."""
        for batch in self._batches:
            if self._loaded is None or self._loaded[0] is not batch:
                self._loaded = None
                program = OutageProgram(self.network, batch, self._period, self._check)
                self._loaded = batch, Outages(self.network, program, self._check)
            for position, scenario in enumerate(batch):
                yield scenario, self._loaded[1], position
        self._batches.reverse()  # the next pass begins with the batch that is loaded

    def without_an_outage(self) -> float:
        """Return what lifting single sourcing gains by itself."""
        for scenario, outages, at in self._cases():
            self._planned[scenario] = outages.solve(at, None, self._share, is_lifted=False)
            self._demand += self._weights[scenario] * outages.demand(at)
        if self.network.is_assigned.all():
            return 0.0
        lifted = ((s, outages.solve(at, None, self._share)) for s, outages, at in self._cases())
        return 0.0 - sum(self._weights[s] * self._loss(s, outcome) for s, outcome in lifted)

    def lose(self, site: int) -> SiteLoss:
        data, name = self.network.data, self.network.sites[site]
        kind = (
            VENDOR if site >= len(data.plants) else DEPOT if data.plants[site].is_depot else PLANT
        )
        found: dict[int, Outcome] = {}
        longest = 1.0
        for scenario, outages, at in self._cases():
            if outages.stands(at, site):
                outcome = found[scenario] = outages.solve(at, site, self._share)
                survived = self._share if outcome.keeps_deliveries else 0.0
                longest = outages.longest(at, site, longest, survived)
        if not found:
            return SiteLoss(name, kind.name)
        weights = np.array([self._weights[scenario] for scenario in found])
        losses = [self._loss(*each) for each in found.items()]
        units = weights @ [
            (each.unserved, each.unserved_later, each.unmet) for each in found.values()
        ]
        unserved, later, unmet = (units / (self._demand or 1.0)).tolist()
        is_everywhere = len(found) == len(self._weights)
        return SiteLoss(
            name,
            kind.name,
            stands=1.0 if is_everywhere else float(weights.sum()),
            loss=float(weights @ losses),
            worst_loss=max(losses if is_everywhere else [*losses, 0.0]),
            unserved=min(unserved, 1.0),
            unserved_later=later,
            unmet=unmet,
            longest=longest,
            breaks_rules=any(each.breaks_rules for each in found.values()),
        )

    def _loss(self, scenario: int, outcome: Outcome) -> float:
        planned = self._planned[scenario]
        loss = planned.profit - outcome.profit
        return loss if abs(loss) > _ROUNDING * planned.turnover else 0.0
