"""The saving in two parts: running today's sites better, and changing them."""

from typing import NamedTuple

from domain.comparisons.against_today import only_in
from domain.data.chain import fold
from domain.results.accounts import Accounts
from domain.results.run import Run
from domain.results.summary import expected_accounts


class SavingSplit(NamedTuple):
    """All is expected over the scenarios in which the three networks can be operated."""

    as_is: Accounts
    today: Accounts
    best: Accounts
    chance: float  # of those scenarios together
    has_fewer_scenarios: bool  # than the saving over today's network has

    @property
    def running_better(self) -> float:
        return self.today.profit - self.as_is.profit

    @property
    def changing_sites(self) -> float:
        return self.best.profit - self.today.profit

    @property
    def total(self) -> float:
        return self.best.profit - self.as_is.profit


def saving_split(best: Run, today: Run, as_is: Run) -> SavingSplit | None:
    """None if there is no scenario in which all three have a result."""
    runs = [run.where_operable or run for run in (as_is, today, best)]
    names = [{fold(result.scenario) for result in run.scenarios} for run in runs]
    if not (shared := set.intersection(*names)):
        return None
    first, second, third = (
        expected_accounts(run if own == shared else only_in(run, shared))
        for run, own in zip(runs, names, strict=True)
    )
    if first is None or second is None or third is None:
        return None
    chance = sum(each.probability for each in best.scenarios if fold(each.scenario) in shared)
    return SavingSplit(first, second, third, chance, shared != names[1])
