"""What a design earns and spends in one scenario."""

from dataclasses import dataclass
from typing import Any, NamedTuple


class Expansion(NamedTuple):
    plant: str
    level: int
    period: str


class Accounts(NamedTuple):
    """Revenue, then each kind of cost as an amount to subtract."""

    revenue: float = 0.0
    purchases: float = 0.0
    production: float = 0.0
    holding: float = 0.0
    transport: float = 0.0
    fixed_costs: float = 0.0
    depreciation: float = 0.0  # of the levels built at the start
    expansions: float = 0.0  # depreciation of the levels added later

    @property
    def profit(self) -> float:
        return self.revenue - sum(self[1:])


@dataclass(frozen=True)
class ScenarioResult:
    scenario: str
    probability: float
    profit: float
    expansions: tuple[Expansion, ...] = ()
    accounts: Accounts | None = None  # None for a problem that is not a chain

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario,
            "probability": self.probability,
            "profit": self.profit,
            "expansions": [expansion._asdict() for expansion in self.expansions],
            "accounts": self.accounts._asdict() if self.accounts else None,
        }
