"""The business case of a design against today's network: the saving, its cash, NPV and IRR."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from domain.comparisons.against_today import Comparable, comparable
from domain.comparisons.ranges import Estimate, gain, gain_of_designs
from domain.comparisons.study import is_today
from domain.finance.cash import Cash, cash_flow
from domain.finance.returns import rates_of_return
from domain.finance.saving_split import SavingSplit, saving_split
from domain.finance.sunk import sunk_in
from domain.results.accounts import ACCOUNTS, AT_START, Accounts, Nature, accounts_on
from domain.results.periods import discount_factors, period_times
from domain.results.run import Run
from domain.results.summary import expected_accounts, opens_nothing_so_far

_NOISE = 1e-9  # of an account
_KINDS = ("cash", "depreciation", "already paid", "notional")
NoIrr = Literal["no outlay", "never positive", "several sign changes", "income first", "too large"]


class Irr(NamedTuple):
    rate: float | None  # a year
    why_not: NoIrr | None = None


class SavingToNpv(NamedTuple):
    """What must be added to the saving to give the NPV of cash. All are discounted."""

    notional: float
    depreciation: float  # where it is not paid in cash
    sunk: float  # the fixed costs of sources that are in use today
    investment: float


class BridgeLine(NamedTuple):
    """The amounts are what it adds to the profit."""

    title: str
    kind: str  # one of _KINDS
    before: float
    after: float
    gain: float


@dataclass(frozen=True)
class BusinessCase:
    """Every figure is expected over the scenarios in which both networks can be operated."""

    best: Run
    today: Run
    compared: Comparable  # both runs, in those scenarios alone
    before: Accounts
    after: Accounts
    as_is: Run | None = None  # the network as it runs, if it was costed

    @cached_property
    def split(self) -> SavingSplit | None:
        return saving_split(self.best, self.today, self.as_is) if self.as_is else None

    @cached_property
    def bridge(self) -> dict[str, float]:
        """The discounted gain in each account."""
        old, new = self.before.signed(), self.after.signed()
        gains = {name: new[name] - old[name] for name in ACCOUNTS}
        return {n: each if abs(each) > _NOISE * abs(old[n]) else 0.0 for n, each in gains.items()}

    @property
    def saving(self) -> float:
        """It is of expected money, whatever weight the search gave to risk."""
        return sum(self.bridge.values())

    @cached_property
    def already_paid(self) -> tuple[float, float]:
        """The fixed costs of today's sources that today and the design are each charged."""
        sunk = sunk_in([self.compared.best, self.compared.today])
        return sunk.fixed_costs(self.compared.today), sunk.fixed_costs(self.compared.best)

    @property
    def lines(self) -> list[BridgeLine]:
        """The bridge as it is shown: cash first, and what is already paid apart from it."""
        old, new = self.before.signed(), self.after.signed()
        lines = {
            name: BridgeLine(each.title, each.nature, old[name], new[name], self.bridge[name])
            for name, each in ACCOUNTS.items()
        }
        before, after = self.already_paid
        if before or after:
            fixed, title = lines["fixed_costs"], "Fixed costs already paid"
            lines["paid"] = BridgeLine(title, "already paid", -before, -after, before - after)
            rest = fixed.before + before, fixed.after + after
            before, after = (a if abs(a) > _NOISE * max(before, after) else 0.0 for a in rest)
            title = "Fixed costs of new sources"
            lines["fixed_costs"] = BridgeLine(title, "cash", before, after, after - before)
        used = (line for line in lines.values() if line.before or line.after)
        return sorted(used, key=lambda line: _KINDS.index(line.kind))

    def saving_in(self, nature: Nature) -> float:
        return sum(each for name, each in self.bridge.items() if ACCOUNTS[name].nature == nature)

    @property
    def saving_range(self) -> Estimate:
        """What the best design saves, as far as the bounds tell. They speak of all scenarios."""
        compare = gain_of_designs if self.compared.fails_in else gain
        return compare(self.compared.today, self.compared.best) or Estimate.exactly(self.saving)

    @property
    def changes_nothing(self) -> bool:
        return self.compared.best.design == self.compared.today.design and not self.saving

    @cached_property
    def cash(self) -> Cash | None:
        """None if either run has no plan."""
        cash = cash_flow(self.compared.best, self.compared.today)
        return cash and cash._replace(compared=1.0 - self.compared.chance)

    @property
    def npv(self) -> float | None:
        return self._present_value("cash") if self.cash else None

    @cached_property
    def irr(self) -> Irr:
        if self.cash is None:
            return Irr(None)
        times = [0.0, *(time.end for time in period_times(self.best.chain).values())]
        return irr_of(times, [line.cash for line in self.cash.lines])

    @property
    def saving_to_npv(self) -> SavingToNpv:
        at_start = (name for name, each in accounts_on(AT_START).items() if each.nature == "cash")
        return SavingToNpv(
            0.0 - self.saving_in("notional"),
            self._present_value("paid_depreciation") - self.saving_in("depreciation"),
            self._present_value("one_off") - sum(self.bridge[name] for name in at_start),
            self._present_value("investment"),
        )

    def _present_value(self, column: str) -> float:
        assert self.cash
        factors = [1.0, *discount_factors(self.best.chain).values()]
        amounts = (getattr(line, column) for line in self.cash.lines)
        return sum(factor * amount for factor, amount in zip(factors, amounts, strict=True))


def business_case(best: Run, today: Run | None, as_is: Run | None = None) -> BusinessCase | None:
    """None if there is no scenario in which both have a result."""
    if today is None or opens_nothing_so_far(best) or (compared := comparable(best, today)) is None:
        return None
    before, after = expected_accounts(compared.today), expected_accounts(compared.best)
    as_is = as_is if is_today(today) else None
    return BusinessCase(best, today, compared, before, after, as_is) if before and after else None


def irr_of(times: list[float], amounts: list[float]) -> Irr:
    """A rate is given only if it is the only one, and is a return on money that was laid out."""
    moving = [amount for amount in amounts if amount]
    if all(amount > 0 for amount in moving):
        return Irr(None, "no outlay")
    if all(amount < 0 for amount in moving):
        return Irr(None, "never positive")
    rates = rates_of_return(list(zip(times, amounts, strict=True)))
    if len(rates) > 1 or (moving[0] < 0) == (moving[-1] < 0):
        return Irr(None, "several sign changes")
    if moving[0] > 0:
        return Irr(None, "income first")
    return Irr(rates[0]) if rates else Irr(None, "too large")
