"""One change to the data whose effect is asked: a site forced, a factor, or a setting."""

from typing import NamedTuple

from domain.data.chain import Chain, fold, make_row
from domain.data.columns import Kind
from domain.data.kinds import FACTOR_PLACES
from domain.data.settings import SETTINGS

FORCE = "force"
NUMBER_SETTINGS = tuple(name for name, column in SETTINGS.items() if column.numeric)
VARIABLES = (*FACTOR_PLACES, *NUMBER_SETTINGS)
LIMITS = ("max_plants", "max_depots", "max_end_products", "initial_budget")


class Parameter(NamedTuple):
    """What is varied. `item` and `place` narrow a factor; for FORCE, `place` is the site."""

    what: str
    item: str | None = None
    place: str | None = None

    @property
    def is_factor(self) -> bool:
        return self.what in FACTOR_PLACES

    def value_in(self, chain: Chain) -> float | None:
        """The value at which nothing changes. None for a limit that is blank."""
        if self.is_factor:
            return 1.0
        typed = chain.setting(self.what)
        if isinstance(typed, int | float):
            return typed
        return None if self.what in LIMITS else SETTINGS[self.what].default or 0.0


class WhatIf(NamedTuple):
    parameter: Parameter
    value: float  # for FORCE, 1 is open and 0 closed

    @classmethod
    def of(cls, parameter: Parameter, value: float) -> "WhatIf":
        """The value becomes a whole number if the setting is a count."""
        is_count = parameter.what in SETTINGS and SETTINGS[parameter.what].kind is Kind.INTEGER
        return cls(parameter, int(value) if is_count and value % 1 == 0 else float(value))

    @classmethod
    def forcing(cls, site: str, is_open: bool) -> "WhatIf":
        return cls(Parameter(FORCE, place=site), float(is_open))

    @property
    def is_alternative(self) -> bool:
        return self.parameter.what == FORCE

    def apply(self, chain: Chain) -> Chain:
        what, item, place = self.parameter
        if self.is_alternative:
            row = [*map(fold, chain.column("plants", "plant"))].index(fold(place))
            return chain.with_cell("plants", row, FORCE, "yes" if self.value else "no")
        if self.value == self.parameter.value_in(chain):
            return chain
        if not self.parameter.is_factor:
            return chain.with_setting(what, self.value)
        added = make_row("factors", applies_to=what, item=item, place=place, factor=self.value)
        return chain.with_rows("factors", (*chain.rows("factors"), added))

    def only_restricts(self, chain: Chain) -> bool:
        """Whether it merely rules designs out, so that a bound for `chain` holds for it too."""
        if self.is_alternative:
            return True
        now = self.parameter.value_in(chain)
        return self.value == now or (
            self.parameter.what in LIMITS and (now is None or self.value < now)
        )
