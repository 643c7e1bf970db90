"""The short forms. Each turns a planner's few answers into ordinary rows."""

from domain.forms.emissions import EMISSIONS
from domain.forms.horizon import HORIZON
from domain.forms.limits import CARBON, NUMBER_OF_SITES, SERVICE_TARGET
from domain.forms.safety_stock import SAFETY_STOCK
from domain.forms.tariff import TARIFF
from domain.forms.timing import TIMING
from domain.forms.transport_mode import TRANSPORT_MODE

FORMS = {
    form.name: form
    for form in (
        SERVICE_TARGET,
        NUMBER_OF_SITES,
        TARIFF,
        SAFETY_STOCK,
        EMISSIONS,
        CARBON,
        TRANSPORT_MODE,
        HORIZON,
        TIMING,
    )
}
