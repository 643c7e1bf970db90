"""Revenue and the kinds of cost. Each is declared here once, as a field of `Accounts`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

AT_START, ON_EXPANDING = "start", "expanding"  # where an account falls, if not on a plan's table
# The part of a margin that an account belongs to. The last two are charged to no sale.
MarginPart = Literal["revenue", "goods", "to_serve", "shortage", "sites", "penalties"]
# An account that falls on several tables takes the part of the other costs on these.
_PART_ON: dict[str, MarginPart] = {"purchases": "goods", "production": "goods", "capacity": "sites"}
# Depreciation spreads an investment, which cash pays instead. Nobody pays a notional cost.
Nature = Literal["cash", "depreciation", "notional"]


@dataclass(frozen=True)
class Account:
    """All that periods, cash, margins, tables and charts need to know about one account."""

    title: str
    falls_on: str  # a table of the plan, AT_START or ON_EXPANDING
    part: MarginPart
    short_title: str = ""  # for a narrow column, if the title is long
    column: str = "cost"  # the column of the plan's table that holds the amounts
    nature: Nature = "cash"
    # For a surcharge on each unit carried: its column in `lanes` or `deliveries`.
    rate_column: str = ""
    also_on: tuple[str, ...] = ()  # further tables of the plan that have its column
    is_rare: bool = False  # notes on the accounts name it only in a study that has it

    @property
    def places(self) -> tuple[str, ...]:
        return self.falls_on, *self.also_on

    def part_on(self, place: str) -> MarginPart:
        return _PART_ON.get(place, self.part) if self.also_on else self.part

    @property
    def label(self) -> str:
        return self.short_title or self.title

    @property
    def sign(self) -> int:
        """Its effect on profit."""
        return 1 if self.part == "revenue" else -1


class Accounts(NamedTuple):
    """Discounted amounts: revenue first, then the costs as positive numbers."""

    revenue: Annotated[float, Account("Revenue", "sales", "revenue", column="revenue")] = 0.0
    purchases: Annotated[float, Account("Purchases", "purchases", "goods")] = 0.0
    production: Annotated[float, Account("Production", "production", "goods")] = 0.0
    handling: Annotated[
        float, Account("Handling at depots", "handling", "to_serve", "Handling")
    ] = 0.0
    holding: Annotated[float, Account("Holding stock", "stock", "to_serve", "Holding")] = 0.0
    transport: Annotated[float, Account("Transport", "transport", "to_serve")] = 0.0
    deliveries: Annotated[float, Account("Deliveries", "sales", "to_serve")] = 0.0
    shortage: Annotated[
        float, Account("Demand not met", "demand", "shortage", "Shortage", nature="notional")
    ] = 0.0
    fixed_costs: Annotated[
        float, Account("Fixed costs of sources", AT_START, "sites", "Fixed costs")
    ] = 0.0
    depreciation: Annotated[
        float, Account("Sites, over the horizon", AT_START, "sites", "Sites", nature="depreciation")
    ] = 0.0
    expansions: Annotated[
        float, Account("Expansions", ON_EXPANDING, "sites", nature="depreciation")
    ] = 0.0
    running: Annotated[float, Account("Running costs", "capacity", "sites", "Running")] = 0.0
    closing: Annotated[float, Account("Closing sites", AT_START, "sites", "Closing")] = 0.0
    duties: Annotated[
        float,
        Account(
            "Duties", "transport", "to_serve", column="duties", also_on=("sales",), is_rare=True
        ),
    ] = 0.0
    inventory: Annotated[
        float,
        Account(
            "Safety and transit stock",
            "transport",
            "to_serve",
            "Inventory",
            "inventory",
            also_on=("sales", "capacity"),
            is_rare=True,
        ),
    ] = 0.0
    carbon: Annotated[
        float,
        Account(
            "Carbon",
            "transport",
            "to_serve",
            column="carbon",
            also_on=("purchases", "production", "handling", "sales", "capacity"),
            is_rare=True,
        ),
    ] = 0.0
    penalties: Annotated[
        float,
        Account(
            "Limits missed", "limits", "penalties", "Penalties", nature="notional", is_rare=True
        ),
    ] = 0.0

    @property
    def profit(self) -> float:
        return self.revenue - sum(self[1:])

    def total_of(self, nature: Nature) -> float:
        """What the accounts of this nature add to the profit."""
        return sum(each for name, each in self.signed().items() if ACCOUNTS[name].nature == nature)

    def signed(self) -> dict[str, float]:
        """The amounts by name, with signs that make them add up to the profit."""
        return {name: ACCOUNTS[name].sign * amount + 0.0 for name, amount in self._asdict().items()}


ACCOUNTS: dict[str, Account] = {
    name: kind.__metadata__[0] for name, kind in Accounts.__annotations__.items()
}


def accounts_on(place: str) -> dict[str, Account]:
    """The accounts that fall on a table of the plan, AT_START or ON_EXPANDING, by name."""
    return {name: account for name, account in ACCOUNTS.items() if place in account.places}


class Expansion(NamedTuple):
    """A level that is added later. Level 1 opens the site."""

    plant: str
    level: int
    period: str


class Closing(NamedTuple):
    """A site that closes at the start of a period."""

    plant: str
    period: str


@dataclass(frozen=True)
class ScenarioResult:
    scenario: str
    probability: float
    profit: float
    expansions: tuple[Expansion, ...] = ()
    accounts: Accounts | None = None  # None for a problem that is not a chain
    emissions: float = 0.0  # kg over the horizon
    closings: tuple[Closing, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario,
            "probability": self.probability,
            "profit": self.profit,
            "expansions": [expansion._asdict() for expansion in self.expansions],
            "accounts": self.accounts._asdict() if self.accounts else None,
            "emissions": self.emissions,
            "closings": [closing._asdict() for closing in self.closings],
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "ScenarioResult":
        return cls(
            document["scenario"],
            document["probability"],
            document["profit"],
            tuple(Expansion(**each) for each in document["expansions"]),
            Accounts(**document["accounts"]) if document["accounts"] else None,
            document.get("emissions", 0.0),
            tuple(Closing(**each) for each in document.get("closings", ())),
        )
