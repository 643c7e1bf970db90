"""A project: the base data, its what-if variants, and every run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from secrets import token_hex
from typing import Any

from domain.data.chain import Chain, fold
from domain.data.edits import free_name
from domain.data.variants import Variant, difference, new_variant_name
from domain.results.run import Run


def new_run_id() -> str:
    """Random, so that two windows never give the same id, and none is ever used again."""
    return token_hex(6)


def with_id(run: Run) -> Run:
    return run if run.id else replace(run, id=new_run_id())


@dataclass(frozen=True)
class Project:
    chain: Chain = field(default_factory=Chain)
    variants: tuple[Variant, ...] = ()
    runs: tuple[Run, ...] = ()  # oldest first
    # Choices to offer again, such as the recipe of the scenarios: plain JSON values, by topic.
    remembered: Mapping[str, Any] = field(default_factory=dict)

    def with_chain(self, chain: Chain, variant: str | None = None) -> "Project":
        """With new data for the base or for one variant. All else is kept."""
        if variant is None:
            return replace(self, chain=chain)
        variants = {fold(each.name): each for each in self.variants}
        old = variants.get(fold(variant)) or Variant(new_variant_name(variant))
        variants[fold(variant)] = Variant(old.name, difference(self.chain, chain, old.rekeyed))
        return replace(self, variants=tuple(variants.values()))

    def name_for_variant(self, chain: Chain, name: str) -> str:
        """That of the variant which has this data. If there is none, a name that is not taken."""
        same = (each.name for each in self.variants if each.apply(self.chain) == chain)
        taken = {fold(each.name) for each in self.variants}
        return next(same, free_name(name, taken) if fold(name) in taken else name)

    def is_outdated(self, run: Run) -> bool:
        """Whether the data of the run's variant has changed since, or is gone."""
        if run.variant is None:
            return not run.is_of(self.chain)
        named = (each for each in self.variants if each.name == run.variant)
        return not any(run.is_of(each.apply(self.chain)) for each in named)
