"""What a design earns and spends in one scenario."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple


class Expansion(NamedTuple):
    plant: str
    level: int
    period: str


class Accounts(NamedTuple):
    """Revenue, then each kind of cost as an amount to subtract, with its long and short title.

    All are discounted.
    """

    revenue: Annotated[float, "Revenue"] = 0.0
    purchases: Annotated[float, "Purchases"] = 0.0
    production: Annotated[float, "Production"] = 0.0
    handling: Annotated[float, "Handling at depots", "Handling"] = 0.0
    holding: Annotated[float, "Holding stock", "Holding"] = 0.0
    transport: Annotated[float, "Transport"] = 0.0  # on lanes
    deliveries: Annotated[float, "Deliveries"] = 0.0
    shortage: Annotated[float, "Demand not met", "Shortage"] = 0.0
    fixed_costs: Annotated[float, "Fixed costs of sources", "Fixed costs"] = 0.0
    depreciation: Annotated[float, "Sites, over the horizon", "Sites"] = 0.0  # of the start
    expansions: Annotated[float, "Expansions"] = 0.0
    running: Annotated[float, "Running costs", "Running"] = 0.0
    closing: Annotated[float, "Closing sites", "Closing"] = 0.0

    @property
    def profit(self) -> float:
        return self.revenue - sum(self[1:])


ACCOUNT_TITLES = {name: kind.__metadata__ for name, kind in Accounts.__annotations__.items()}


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
