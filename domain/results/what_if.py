"""One change to the data whose effect is asked: a site forced, a factor, a setting or a limit."""

from typing import NamedTuple

from domain.data.chain import Chain, fold, make_row
from domain.data.columns import Column, Kind
from domain.data.kinds import FACTOR_PLACES
from domain.data.settings import SETTINGS
from domain.data.tables import TABLES
from domain.results import limit_changes as limits
from domain.results.limit_changes import COUNTS, EXACTLY

FORCE, DROP = "force", "drop"  # a site is forced open or closed; a limit is left out
LIMIT = "limit"  # a figure of one of the study's limits
SERVICE, EMISSIONS = "service", "emissions"  # a limit that the what-if adds
NUMBER_SETTINGS = tuple(name for name, column in SETTINGS.items() if column.numeric)
VARIABLES = (*FACTOR_PLACES, *NUMBER_SETTINGS, *COUNTS, LIMIT, SERVICE, EMISSIONS)
CURVES = (*COUNTS, SERVICE, EMISSIONS, "carbon_price", LIMIT)  # these choose their own values
NO_TARGETS = "without targets"  # the `place` of a count for which service targets are set aside
CEILINGS = ("max_plants", "max_depots", "max_end_products", "initial_budget")


class Parameter(NamedTuple):
    """What is varied. `item` and `place` narrow a factor.

    For FORCE, `place` is the site. For LIMIT and DROP it is the limit's name, and for SERVICE the
    distance. For LIMIT, `item` is the column that is varied.
    """

    what: str
    item: str | None = None
    place: str | None = None

    @classmethod
    def of_limit(cls, name: str, bound: str) -> "Parameter":
        return cls(LIMIT, bound, name)

    @classmethod
    def of_service(cls, within: float) -> "Parameter":
        return cls(SERVICE, place=f"{within:.12g}")

    @property
    def is_factor(self) -> bool:
        return self.what in FACTOR_PLACES

    @property
    def drops_targets(self) -> bool:
        return self.what in COUNTS and self.place == NO_TARGETS

    @property
    def bound(self) -> str:
        """The column of `limits` that it sets, or acts like. Empty if it is no limit."""
        if self.what == LIMIT:
            return str(self.item)
        if self.what in COUNTS:
            return EXACTLY
        if self.what == SERVICE:
            return "min_share"
        return "max" if self.what in (*CEILINGS, EMISSIONS) else ""

    @property
    def tightens(self) -> int:
        """1 if a higher value allows less, -1 if it allows more, and 0 if neither."""
        return {"min": 1, "max": -1}.get(self.bound.removesuffix("_share"), 0)

    @property
    def column(self) -> Column:
        """The declaration that its values must fit."""
        if self.is_factor:
            return TABLES["factors"].column("factor")
        if self.what in SETTINGS or self.what in COUNTS:
            return SETTINGS[f"max_{self.what}" if self.what in COUNTS else self.what]
        return TABLES["limits"].column("max" if self.bound == EXACTLY else self.bound)

    def value_in(self, chain: Chain) -> float | None:
        """The value at which nothing changes. None for a limit that the chain does not have."""
        if self.is_factor:
            return 1.0
        if self.what == LIMIT:
            limit = limits.limit_named(chain, self.place)
            return limits.bounds_of(limit).get(self.bound) if limit else None
        if self.what not in SETTINGS:
            return None
        typed = chain.setting(self.what)
        if isinstance(typed, int | float):
            return typed
        return None if self.what in CEILINGS else SETTINGS[self.what].default or 0.0


class WhatIf(NamedTuple):
    parameter: Parameter
    value: float  # for FORCE, 1 is open and 0 closed

    @classmethod
    def of(cls, parameter: Parameter, value: float) -> "WhatIf":
        """The value becomes a whole number if the parameter is a count."""
        is_count = parameter.what in VARIABLES and parameter.column.kind is Kind.INTEGER
        return cls(parameter, int(value) if is_count and value % 1 == 0 else float(value))

    @classmethod
    def forcing(cls, site: str, is_open: bool) -> "WhatIf":
        return cls(Parameter(FORCE, place=site), float(is_open))

    @classmethod
    def dropping(cls, limit: str) -> "WhatIf":
        return cls(Parameter(DROP, place=limit), 0.0)

    @property
    def is_alternative(self) -> bool:
        return self.parameter.what == FORCE

    @property
    def is_of_a_sweep(self) -> bool:
        return self.parameter.what in VARIABLES

    def apply(self, chain: Chain) -> Chain:
        (what, item, place), value = self
        if self.is_alternative:
            row = [*map(fold, chain.column("plants", "plant"))].index(fold(place))
            return chain.with_cell("plants", row, FORCE, "yes" if value else "no")
        if value == self.parameter.value_in(chain):
            return chain
        if self.parameter.is_factor:
            added = make_row("factors", applies_to=what, item=item, place=place, factor=value)
            return chain.with_rows("factors", (*chain.rows("factors"), added))
        return chain.with_setting(what, value) if what in SETTINGS else self._on_limits(chain)

    def _on_limits(self, chain: Chain) -> Chain:
        (what, _, place), value = self
        if what == DROP:
            return limits.without_limits(chain, place)
        if self.parameter.drops_targets:
            chain = limits.without_limits(chain, *limits.service_targets(chain))
        if what in COUNTS:
            return limits.with_count(chain, what, value)
        if what == SERVICE:
            reach = {"within": float(str(place)), "min_share": value}
            return limits.with_limit(chain, "Service target", measure="deliveries", **reach)
        if what == EMISSIONS:
            return limits.with_limit(chain, "CO₂ cap", measure="emissions", max=value)
        return limits.with_bound(chain, place, self.parameter.bound, value)

    def only_restricts(self, chain: Chain) -> bool:
        """Whether it can gain nothing, so that a bound for `chain` holds for it too."""
        parameter, now = self.parameter, self.parameter.value_in(chain)
        if self.is_alternative or self.value == now:
            return True
        if parameter.drops_targets:
            return False
        if parameter.what in COUNTS:
            most = Parameter(f"max_{parameter.what}").value_in(chain)
            is_allowed = most is None or self.value <= most
            return is_allowed and not limits.whole_counts(chain, parameter.what)
        if now is None:
            return bool(parameter.tightens)
        return parameter.tightens * (self.value - now) > 0

    def only_relaxes(self, chain: Chain) -> bool:
        """Whether it can lose nothing."""
        if (now := self.parameter.value_in(chain)) is None:
            return self.parameter.what == DROP
        return self.parameter.tightens * (self.value - now) < 0
