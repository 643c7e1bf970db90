"""What to say about the lines that were left out, and those whose meaning is in doubt."""

from domain.records.contents import (
    REASONS,
    Lines,
    Masters,
    Reason,
)
from domain.records.flows import Flows
from domain.records.moves import Mover
from domain.records.remarks import Remarks
from domain.records.screening import LeftOut
from domain.wording import count, listing, percent

_MANY_LINES, _MANY_RETURNS = 0.01, 0.3
# These say that the export or the choice of columns is at fault, and not the business.
_FAULTS = {
    Reason.TOO_WIDE: "A cell that holds the separator needs quotation marks around it.",
    Reason.NO_DATE: "Check the column of dates, and their order (`column` or `date_order`).",
    Reason.NO_ORIGIN: "Check the column of ship-from sites (`column`).",
    Reason.NO_END: "Check the columns of customers and of receiving sites (`column`).",
    Reason.NOT_A_NUMBER: "Correct those cells, or check the columns of figures (`column`).",
    Reason.NO_AMOUNT: "Complete the product master, or choose another unit (`unit`).",
    Reason.TO_A_MAKER: "Their freight is not in the study. Check each site's type.",
}


def nothing_delivered(lines: Lines, left_out: list[LeftOut]) -> str:
    parts = [f"{count(each.lines, 'line')}: {each.reason}" for each in left_out]
    if rest := lines.count - sum(each.lines for each in left_out):
        parts.append(f"{count(rest, 'line')}: between sites")
    return (
        f"No line of {lines.name} is a delivery to a customer ({'; '.join(parts)}). Check the "
        "role of each column, and the types of line (`column` or `line_type`)."
    )


def remark_on_lines(
    mover: Mover,
    masters: Masters,
    flows: Flows,
    served: list[int],
    left_out: list[LeftOut],
    remarks: Remarks,
) -> dict[str, int]:
    """Gives the types of line whose meaning is in doubt, with their lines."""
    dated = mover.lines.count - flows.account.counts[Reason.OTHER_DATES]
    remedies = {REASONS[reason]: remedy for reason, remedy in _FAULTS.items()}
    for each in left_out:
        if each.reason in remedies and each.lines > _MANY_LINES * dated:
            remarks.warn(
                f"{count(each.lines, 'line was', 'lines were')} left out "
                f"({percent(each.lines / dated)}), the first in {each.first}: {each.reason}.",
                remedies[each.reason],
            )
    lost = flows.all_freight - sum(flow.freight for flow in flows.routes.values())
    if lost > _MANY_LINES * flows.all_freight > 0:
        remarks.warn(
            f"{percent(lost / flows.all_freight)} of the freight is on lines that were left out, "
            "such as charges with no goods. It does not count as freight paid.",
            "Give such a charge the date, number and ship-to of its shipment.",
        )
    listed = mover.parties.listed_customer
    missing = [mover.parties.customers[at] for at in served if at >= len(masters.customers)]
    if masters.customers and (missing := [party for party in missing if not listed(party)]):
        remarks.warn(
            f"The customer master lacks {count(len(missing), 'customer')}: "
            f"{listing((party.label for party in missing), 3)}. They are kept, with any address "
            "that the lines give.",
            "Add them to the master, or check which column holds the id (`column`).",
        )
    counts = flows.counts
    if counts["returns"] > _MANY_RETURNS * counts["deliveries"]:
        remarks.warn(
            f"{count(counts['returns'], 'line counts', 'lines count')} as returned, against "
            f"{counts['deliveries']:,} delivered.",
            "If a type of line was wrongly read as a return, say what it is (`line_type`).",
        )
    if counts["transfers"] and not (masters.sites or {"type", "to_site"} & mover.lines.roles):
        remarks.note(
            "A line whose ship-to has the id or name of a ship-from site counts as a transfer."
        )
    unknown = {code: lines for code, lines in flows.unknown_types.most_common() if code}
    if not unknown or [*unknown.values()] == [flows.counts["deliveries"]]:
        return {}
    kinds = listing((f"{code} ({count(lines, 'line')})" for code, lines in unknown.items()), 5)
    remarks.warn(
        f"The meaning of these types of line is not known, so they count as deliveries: {kinds}.",
        "Say whether each is a delivery, a return, a transfer, or one to ignore "
        f'(`line_type={{"{[*unknown][-1].replace("`", "")}": "return"}}`).',
    )
    return unknown
