"""One state of a project's data. Undo and redo move between such states."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from domain.data.chain import Chain
from domain.data.variants import Rekeyed, Variant, difference, edited_keys


@dataclass(frozen=True, eq=False)
class Snapshot:
    base: Chain
    chain: Chain  # the base, with the active variant applied
    known_variants: tuple[Variant, ...] = ()
    active: str | None = None
    active_was_edited: bool = False  # if so, its entry in `known_variants` is out of date
    revision: object = field(default_factory=object)  # shared by states with the same saved data
    edited_rekeyed: Rekeyed | None = None  # replaces the active variant's once it is edited
    recent: tuple[str, Chain] | None = None  # the table being edited, and the data before

    @cached_property
    def rekeyed(self) -> Rekeyed:
        """The rows whose keys the active variant has changed, with their keys in the base."""
        if self.edited_rekeyed is not None:
            return self.edited_rekeyed
        return next((each.rekeyed for each in self.known_variants if each.name == self.active), {})

    @cached_property
    def variants(self) -> tuple[Variant, ...]:
        """This is computed on demand. Comparing large tables is too slow for each keystroke."""
        if not self.active_was_edited:
            return self.known_variants
        return tuple(
            replace(variant, changes=difference(self.base, self.chain, self.rekeyed))
            if variant.name == self.active
            else variant
            for variant in self.known_variants
        )

    def chain_of(self, variant: str | None) -> Chain | None:
        """The data of a variant (None: the base), or None if there is no such variant."""
        if variant is None or variant == self.active:
            return self.base if variant is None else self.chain
        if variant not in self._applied:
            found = (each for each in self.known_variants if each.name == variant)
            self._applied[variant] = next((each.apply(self.base) for each in found), None)
        return self._applied[variant]

    @cached_property
    def _applied(self) -> dict[str, Chain | None]:
        return {}

    def edited(self, chain: Chain, table: str | None = None) -> "Snapshot":
        """Give `table` if cells were edited, so that a row with new keys keeps its identity."""
        variants, rekeyed, recent = self.known_variants, dict(self.rekeyed), None
        if table:
            recent = self.recent if self.recent and self.recent[0] == table else (table, self.chain)
            keys = edited_keys(table, self.chain.rows(table), chain.rows(table)) if variants else {}
            if keys and self.active is None:
                variants = tuple(each.following_keys(table, keys) for each in variants)
            origins = {key.identity: rekeyed.pop((table, was), was) for was, key in keys.items()}
            rekeyed |= {(table, now): was for now, was in origins.items()}
        if self.active is None:
            return Snapshot(chain, chain, variants, recent=recent)
        return Snapshot(
            self.base, chain, variants, self.active, True, edited_rekeyed=rekeyed, recent=recent
        )

    def with_variants(self, variants: tuple[Variant, ...], active: str | None) -> "Snapshot":
        chain = next((each.apply(self.base) for each in variants if each.name == active), self.base)
        return Snapshot(self.base, chain, variants, active)

    def showing(self, variant: str | None) -> "Snapshot":
        return replace(self.with_variants(self.variants, variant), revision=self.revision)
