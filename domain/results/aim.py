"""Whether a study speaks of profit or of cost. The solver's figures are always profits."""

from dataclasses import dataclass
from typing import overload

from domain.data.chain import Chain
from domain.wording import money, rounded


@dataclass(frozen=True)
class Aim:
    currency: str = ""
    is_cost: bool = False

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

    def objective(self, risk_weight: float) -> str:
        """The name of the solver's objective."""
        return f"{self.noun} blended with risk" if risk_weight else self.expected.lower()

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
