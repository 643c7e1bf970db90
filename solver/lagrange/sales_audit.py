"""Audits the sales that no matrix holds, against the chain's own figures and without an engine."""

import numpy as np

from solver.lagrange.study import Study, add_lines
from solver.program.two_stage import Floats, Indices
from solver.search.audit import ROW_TOLERANCE, AuditError


def audited_accounts(
    study: Study, scenario: int, design: Floats, homes: Indices, channels: Indices, sold: Floats
) -> tuple[Floats, tuple[float, float]]:
    """Return each seller's sales by period, and the discounted revenue and cost of all of them.

    `sold` is by [channel, period]. Raise AuditError if it breaks a rule. The audit of the upstream
    model then checks that each seller has what it sells.
    """
    data, outlets, sources = study.data, study.outlet_of[channels], study.source_of[channels]
    price, cost = (
        each.of(channels, [scenario])[0] for each in (data.unit_profit, data.delivery_cost)
    )
    most, least = (each.values[scenario] for each in (data.demand, data.min_demand))
    served, markets = add_lines(outlets, sold, len(most)), study.market_of[outlets]
    is_barred = study.is_single[markets] & (homes[markets] != study.site_of[sources])
    is_open = np.append(design, 0)[study.model.decisions.openings] > 0
    is_open |= study.standing.may_open_later[: len(is_open)]
    slack = ROW_TOLERANCE * served
    if not (
        (sold >= 0).all()
        and not (sold * (np.isnan(price + cost) | is_barred[:, None])).any()
        and ((served - slack <= most) & (served + slack >= least)).all()
        and is_open[homes[(homes >= 0) & (homes < len(is_open))]].all()
    ):
        raise AuditError("The sales that were planned for a design break a constraint.")
    earned, spent = ((np.nan_to_num(each) * sold).sum(axis=0) for each in (price, cost))
    spent = spent + (shortage(most, served) * data.shortage_cost.values[scenario]).sum(axis=0)
    pooled = add_lines(np.searchsorted(study.sellers, sources), sold, len(study.sellers))
    return pooled, (float(earned @ data.discounts), float(spent @ data.discounts))


def counted_sales(study: Study, channels: Indices, sold: Floats) -> Floats:
    """Return what the sales add to each total of the limits, whose rows the upstream model has."""
    count = len(study.counted_columns) + 1
    found = np.zeros((count, sold.shape[1]))
    for _, totals, amounts in study.tallies:
        found += add_lines(totals[channels] % count, amounts[0, channels] * sold, count)
    return found[:-1]


def shortage(demand: Floats, served: Floats) -> Floats:
    """Return the demand that is not met, without what is only rounding."""
    short = demand - served
    return np.where(short > 1e-12 * demand, short, 0.0)
