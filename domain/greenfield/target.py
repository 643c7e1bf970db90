"""Makes the target for which places were found a rule of the study."""

from math import floor

from domain.forms.limits import SERVICE_TARGET
from domain.greenfield.candidates import Added
from domain.greenfield.layouts import Greenfield
from domain.wording import exact, percent


def with_target(added: Added, found: Greenfield) -> Added:
    """The rule counts as the search did, or the places might not meet it."""
    share, notes = found.request.share or 0.0, added.notes
    if left_out := found.share_left_out:
        share = floor(1e3 * share * (1 - left_out)) / 1e3
        notes += (
            f"The service target was lowered to {exact(100 * share)}%, because "
            f"{percent(left_out)} of the demand has no coordinates. After you have found them, "
            "raise it in Limits.",
        )
    written = SERVICE_TARGET.fill(added.chain, {"within": found.request.within, "share": share})
    chain = written.chain
    if len({1 if each is None else each for each in chain.column("items", "weight")}) > 1:
        chain = chain.with_cell("limits", written.place.row or 0, "by_weight", "yes")
    return added._replace(chain=chain, notes=(*notes, *written.notes))
