"""Runs the checks of modes, duties, limits, inventory and factors on whole sites."""

from collections.abc import Iterator, Set

from domain.checks.duty_rows import (
    blank_country_problems,
    duty_figure_problems,
    unmatched_duty_problems,
)
from domain.checks.limit_counts import limit_count_problems
from domain.checks.limit_rows import limit_row_problems
from domain.checks.site_factors import factor_key_problems, unlimited_capacity_problems
from domain.checks.stock_and_scale import stock_cost_problems, stock_problems
from domain.checks.transport_modes import (
    shipment_problems,
    unused_mode_problems,
)
from domain.data.chain import Chain
from domain.data.problems import Problem, capped
from domain.resolving.resolved import ResolvedChain

_OF_CELLS = (
    limit_row_problems,
    shipment_problems,
    duty_figure_problems,
    blank_country_problems,
    stock_problems,
    factor_key_problems,
)
_OF_THE_NETWORK = (
    unused_mode_problems,
    unmatched_duty_problems,
    stock_cost_problems,
    unlimited_capacity_problems,
)


def rule_cell_problems(chain: Chain) -> Iterator[Problem]:
    for find in _OF_CELLS:
        yield from capped(find(chain))


def rule_network_problems(
    chain: Chain, data: ResolvedChain, faulty_tables: Set[str]
) -> Iterator[Problem]:
    """An error in nearly any table can take routes away, so these wait until there is none."""
    if faulty_tables <= {"limits"}:
        for find in _OF_THE_NETWORK:
            yield from capped(find(chain, data))
    if not faulty_tables:
        yield from capped(limit_count_problems(chain, data))
