"""Public emission factors for freight, in the units of a study.

They are the direct emissions under "Freighting goods" in the source below, which is published
under the Open Government Licence v3.0.
"""

from typing import NamedTuple

SOURCE = "UK Government (DESNZ) greenhouse gas conversion factors, 2024"
_TONNES = {"t": 1.0, "kg": 1e-3, "lb": 0.45359237e-3}
_KILOMETRES = {"km": 1.0, "mi": 1.609344}


class EmissionFactor(NamedTuple):
    per_tonne_km: float  # kg CO₂e
    vehicle: str

    def in_units(self, weight_unit: str, distance_unit: str) -> float:
        factor = self.per_tonne_km * _TONNES[weight_unit] * _KILOMETRES[distance_unit]
        return float(f"{factor:.6g}")


EMISSION_FACTORS = {
    "road": EmissionFactor(0.09752, "a diesel lorry with an average load"),
    "rail": EmissionFactor(0.02779, "a freight train"),
    "sea": EmissionFactor(0.01612, "an average container ship"),
    "air": EmissionFactor(1.09904, "a long-haul flight, with radiative forcing"),
}
