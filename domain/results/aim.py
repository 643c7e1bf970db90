"""Whether a study speaks of profit or of cost. The solver's figures are always profits."""

from dataclasses import dataclass
from typing import overload

from domain.data.chain import Chain
from domain.wording import money, rounded

SCORE = "Score with risk"  # the objective's name where it blends the expected result with CVaR


@dataclass(frozen=True)
class Aim:
    currency: str = ""
    is_cost: bool = False
    is_score: bool = False  # the figures blend in CVaR

    @classmethod
    def of(cls, *chains: Chain) -> "Aim":
        """It uses the last chain's currency, and speaks of cost only if all are cost studies."""
        return cls(chains[-1].currency, all(chain.is_cost_study for chain in chains))

    def says(self, of_profit: str, of_cost: str) -> str:
        return of_cost if self.is_cost else of_profit

    @property
    def noun(self) -> str:
        return self.says("profit", "cost")

    @property
    def title(self) -> str:
        return self.noun.capitalize()

    @property
    def expected(self) -> str:
        return f"Expected {self.noun}"

    def of_objective(self, has_score: bool) -> "Aim":
        """For the objective and its bound. A blend with CVaR is no money, so it has no currency."""
        return Aim("", self.is_cost, is_score=True) if has_score else self

    @property
    def earn(self) -> str:
        return self.says("earn", "cost")

    @overload
    def figure(self, profit: float) -> float: ...
    @overload
    def figure(self, profit: float | None) -> float | None: ...
    def figure(self, profit: float | None) -> float | None:
        """The number to show: the profit, or in a cost study the cost."""
        return 0.0 - profit if self.is_cost and profit is not None else profit

    def money(self, profit: float | None) -> str:
        return money(self.figure(profit), self.currency)

    def rounded(self, profit: float | None) -> str:
        return rounded(self.figure(profit), self.currency)


PROFIT = Aim()
