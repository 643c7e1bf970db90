"""What a design is worth and what it risks: the measures of the paper's section 6."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from domain.results.accounts import ScenarioResult
from domain.results.design import Design
from domain.results.risk import Statistics

MEASURES = ("lp", "ws", "ev", "eev", "sr", "vss", "evpi")
OF_WAITING = ("commit", "foresight")  # only a study with branches has these
_IN_PERCENT = ("sr", "eev", "ws", "ev")


@dataclass(frozen=True)
class Measure:
    """The best value found, or the reason that there is none."""

    value: float | None = None
    range: tuple[float | None, float | None] | None = None  # if a gap is open; None is no limit
    reason: str = ""  # why it does not exist, or a caution


def _to_dict(measures: Mapping[str, Measure]) -> dict[str, Any]:
    return {
        **{key: measure.value for key, measure in measures.items()},
        "reasons": {key: each.reason for key, each in measures.items() if each.reason},
        "ranges": {key: list(each.range) for key, each in measures.items() if each.range},
    }


def _from_dict(document: Mapping[str, Any], key: str) -> Measure:
    limits, reason = document["ranges"].get(key, ()), document["reasons"].get(key, "")
    return Measure(document.get(key), tuple(limits) or None, reason)


class Waiting(NamedTuple):
    """The best expected profit, by what is known when sites are built and closed. It only rises."""

    commit: Measure  # nothing: the schedule is fixed today
    rp: Measure  # what `periods.known` says
    foresight: Measure  # the whole scenario, once the start is decided

    def to_dict(self) -> dict[str, Any]:
        return _to_dict(self._asdict())

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Waiting":
        return cls(*(_from_dict(document, key) for key in cls._fields))


class ModelSize(NamedTuple):
    """The size of one model, as in the paper's Table 1."""

    constraints: int
    continuous: int
    binary: int
    nonzeros: int

    @property
    def density_percent(self) -> float:
        return 100 * self.nonzeros / max(self.constraints * (self.continuous + self.binary), 1)


@dataclass(frozen=True)
class Analysis:
    """Every measure is of expected profit: `rp` is its optimum, whatever the run's CVaR weight."""

    rp: Measure = Measure()
    lp: Measure = Measure()
    ws: Measure = Measure()
    ev: Measure = Measure()
    eev: Measure = Measure()
    sr: Measure = Measure()
    vss: Measure = Measure()
    evpi: Measure = Measure()
    ev_design: Design | None = None
    eev_fails_in: tuple[str, ...] = ()
    ws_designs: Mapping[str, Design] = field(default_factory=dict)  # by scenario
    # The next two have the keys "ws", "rp" and "eev", if known. "rp" is the run's own design.
    profits: Mapping[str, tuple[ScenarioResult, ...]] = field(default_factory=dict)
    statistics: Mapping[str, Statistics] = field(default_factory=dict)
    sizes: Mapping[str, ModelSize] = field(default_factory=dict)  # "scenario" and "extensive"
    seconds: Mapping[str, float] = field(default_factory=dict)  # by step; "lp" is the root time
    commit: Measure = Measure()
    foresight: Measure = Measure()

    @property
    def waiting(self) -> Waiting | None:
        """None for a study without branches."""
        return None if self.commit == Measure() else Waiting(self.commit, self.rp, self.foresight)

    def measure(self, key: str) -> Measure:
        return getattr(self, key)

    def percent(self, key: str) -> float | None:
        """How far a measure lies above the optimum, in percent of it (Table 6)."""
        value, optimum = self.measure(key).value, self.rp.value
        if value is None or optimum is None:
            return None
        if abs(optimum) < 1e-6:
            return 0.0 if abs(value) < 1e-6 else None
        return 100 * (value - optimum) / abs(optimum)

    @property
    def lp_gap_percent(self) -> float | None:
        """How far the optimum lies below the relaxation, in percent of that (Table 2)."""
        if self.lp.value is None or self.rp.value is None or abs(self.lp.value) < 1e-6:
            return None
        return 100 * (self.lp.value - self.rp.value) / abs(self.lp.value)

    def to_dict(self) -> dict[str, Any]:
        """The keys that `analyze` adds to a run."""
        measures = {key: self.measure(key) for key in ("rp", *MEASURES, *OF_WAITING)}
        return {
            "measures": {
                **_to_dict(measures),
                "ev_design": self.ev_design.to_dict() if self.ev_design else None,
                "eev_fails_in": list(self.eev_fails_in),
                "percent": {key: self.percent(key) for key in _IN_PERCENT},
                "lp_gap_percent": self.lp_gap_percent,
                "ws_designs": {name: each.to_dict() for name, each in self.ws_designs.items()},
                "seconds": dict(self.seconds),
            },
            "statistics": {
                key: asdict(self.statistics[key]) if key in self.statistics else None
                for key in ("ws", "rp", "eev")
            },
            "profits": {
                key: [result.to_dict() for result in results]
                for key, results in self.profits.items()
            },
            "size": {
                key: {**size._asdict(), "density_percent": size.density_percent}
                for key, size in self.sizes.items()
            },
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Analysis":
        measures = document["measures"]
        keys = "rp", *MEASURES, *OF_WAITING
        values: dict[str, Any] = {key: _from_dict(measures, key) for key in keys}
        return cls(
            **values,
            ev_design=measures["ev_design"] and Design.from_dict(measures["ev_design"]),
            eev_fails_in=tuple(measures["eev_fails_in"]),
            ws_designs={k: Design.from_dict(each) for k, each in measures["ws_designs"].items()},
            profits={
                k: tuple(map(ScenarioResult.from_dict, each))
                for k, each in document["profits"].items()
            },
            statistics={k: Statistics(**s) for k, s in document["statistics"].items() if s},
            sizes={
                key: ModelSize(*(size[name] for name in ModelSize._fields))
                for key, size in document["size"].items()
            },
            seconds=dict(measures["seconds"]),
        )
