"""A project: the base data, its what-if variants, and every run."""

from dataclasses import dataclass, field

from domain.data.chain import Chain
from domain.data.variants import Variant
from domain.results.run import Run


@dataclass(frozen=True)
class Project:
    chain: Chain = field(default_factory=Chain)
    variants: tuple[Variant, ...] = ()
    runs: tuple[Run, ...] = ()  # oldest first
