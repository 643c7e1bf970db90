"""Makes the target for which places were found a rule of the study."""

from domain.data.chain import Chain
from domain.forms.limits import SERVICE_TARGET


def with_target(chain: Chain, within: float, share: float) -> Chain:
    """The places were found by weight, so the rule counts weight where that differs from units."""
    written = SERVICE_TARGET.fill(chain, {"within": within, "share": share})
    weights = {1 if each is None else each for each in chain.column("items", "weight")}
    if len(weights) < 2:
        return written.chain
    return written.chain.with_cell("limits", written.place.row or 0, "by_weight", "yes")
