"""The form that gives today's routes an emission factor, so that a study counts its CO₂."""

from domain.data.chain import Chain, fold
from domain.data.problems import InputError, Place
from domain.forms.emission_factors import EMISSION_FACTORS
from domain.forms.form import Answers, Form, Question, Written, has_several, name_in, one_of
from domain.forms.transport_mode import (
    OWN_FACTOR,
    TRANSPORT_MODE,
    WEIGHT_UNIT,
    emission_factor,
    emission_rate,
    weight_note,
    with_weight_unit,
)
from domain.forms.writing import members, with_column
from domain.wording import listing


def _emissions(chain: Chain, answers: Answers) -> Written:
    if not (chain.rows("lanes") or chain.rows("deliveries")):
        raise InputError("Lanes and Deliveries have no routes yet. First add today's routes there.")
    if not chain.names("modes"):
        return TRANSPORT_MODE.fill(chain, {**answers, "today": answers["kind"]})
    lacking = [str(each["mode"]) for each in chain.records("modes") if each["emissions"] is None]
    modes = members(chain, answers["mode"], "modes") if answers["mode"] else lacking
    if not modes:
        raise InputError("Every mode has an emission factor already. To change one, give `mode`.")
    chain = with_weight_unit(chain, answers["weight_unit"])
    factor, notes = emission_factor(chain, answers)
    chain = with_column(chain, "modes", "emissions", dict.fromkeys(map(fold, modes), factor))
    verb = "emits" if len(modes) == 1 else "emit"
    sentence = f"{listing(modes, 5)} {verb} {emission_rate(chain, factor)}."
    if not any(chain.column("sources", "emissions")):
        notes.append("Only transport is counted. The emissions of production go in Sources.")
    row = [*map(fold, chain.column("modes", "mode"))].index(fold(modes[0]))
    place = Place("modes", row, "emissions")
    return Written(chain, place, (sentence,), (*notes, *weight_note(chain)))


EMISSIONS = Form(
    "emissions",
    "Emissions of transport",
    "Count the CO₂ of today's routes, with a public factor. Their costs stay as they are.",
    "modes",
    (
        Question(one_of("kind", "Goods go by", "It decides the factor.", *EMISSION_FACTORS)),
        Question(
            name_in("mode", "For the mode", "Only this mode.", "all without a factor", "modes"),
            is_asked=has_several("modes"),
        ),
        WEIGHT_UNIT,
        OWN_FACTOR,
    ),
    _emissions,
)
