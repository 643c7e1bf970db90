"""A project: the base data, its what-if variants, and every run."""

from dataclasses import dataclass, field

from domain.chain import Chain
from domain.run import Run
from domain.variants import Variant


@dataclass(frozen=True)
class Project:
    chain: Chain = field(default_factory=Chain)
    variants: tuple[Variant, ...] = ()
    runs: tuple[Run, ...] = ()  # oldest first
