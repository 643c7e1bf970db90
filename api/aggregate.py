"""Merging a chain's markets into fewer."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from api.chains import Chain, FileName, warn, write_chain
from api.frames import TableRows
from api.options import ReadingOptions, refuse_unknown
from api.workspace import GivenChain, workspace_of
from domain.data.problems import InputError
from domain.project import Project
from storage import api as storage

if TYPE_CHECKING:
    from domain.merging.merging import Merged


class MergedChain(Chain):
    """The study with its markets merged, and what that has changed."""

    def __init__(self, source: Chain, merged: "Merged") -> None:
        from reporting.text.merging import merge_sentences

        remembered = source.loaded.project.remembered
        super().__init__(storage.Loaded(Project(merged.chain, merged.variants, (), remembered)))
        self.origin, self._merged, self.error = source.origin, merged, merged.error
        self.members = {market.name: list(market.members) for market in merged.markets}
        self.sentences = list(merge_sentences(merged))

    def markets(self) -> TableRows:
        from reporting.tables.merging import merged_markets_table

        return TableRows(merged_markets_table(self._merged))

    def to_dict(self) -> dict[str, Any]:
        merged = self._merged
        return {
            "markets_before": merged.markets_before,
            "markets": len(merged.markets),
            **merged.error.to_dict(),
            "largest": list(merged.partition.largest),
            "members": self.members,
            "sentences": self.sentences,
            "notes": list(merged.notes),
        }


def aggregate(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    markets: int,
    largest: int | None = None,
    ignore_groups: bool = False,
    force: bool = False,
    **options: Unpack[ReadingOptions],
) -> MergedChain:
    """Return a study with this many `markets`, and write it to `output`. It states its `error`."""
    from domain.merging.merging import merge_markets

    refuse_unknown(options, ReadingOptions)
    if output is not None:
        storage.refuse_existing(Path(output), force)
    source = workspace_of(chain, options).chain_for(options)
    project = source.loaded.project
    try:
        variants = () if source.variant else project.variants
        merged = merge_markets(source, markets, variants, largest, ignore_groups)
    except InputError as error:
        raise InputError(source.numbered(error.problems)) from None
    for note in (*(problem.text for problem in source.numbered(source.notes)), *merged.notes):
        warn(note)
    if output is not None:
        carrier = source
        if merged.variants:
            loaded = replace(source.loaded, project=replace(project, variants=merged.variants))
            carrier = Chain(loaded, source.path)
        write_chain(merged.chain, carrier, Path(output), force)
    return MergedChain(source, merged)
