"""Calibrating the freight rates to what was paid."""

from pathlib import Path
from typing import TYPE_CHECKING

from api.chains import Chain, DecimalSign, FileName, require_sound, warn, write_chain
from api.workspace import GivenChain, workspace_of
from domain.data.variants import Variant
from storage.api import refuse_existing

if TYPE_CHECKING:
    from domain.baseline.calibration import Calibration


def calibrate(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    by_site: bool = False,
    force: bool = False,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> Chain:
    """Return a new study, with rows of `factors` that make its freight match what was paid.

    There is one correction for all depots, one for all plants and one for all vendors, candidates
    included. With `by_site`, each site with freight paid in `actuals` gets its own.
    """
    from reporting.text.baseline import (
        calibration_sentences,
        variants_sentence,
    )  # NumPy is loaded on first use

    reading = {"variant": variant, "number_format": number_format, "encoding": encoding}
    source = workspace_of(chain, reading).chain_for(reading)
    done = calibrated(source, output, by_site, force)
    variants = variants_of(source)
    if not done.after.total.agrees or variants_sentence(done, variants):
        warn(" ".join(calibration_sentences(done, variants)))
    return source.changed_to(done.chain, {})


def variants_of(source: Chain) -> tuple[Variant, ...]:
    """Those that follow this data. A variant has none."""
    return () if source.variant else source.loaded.project.variants


def calibrated(source: Chain, output: FileName | None, by_site: bool, force: bool) -> "Calibration":
    from domain.baseline import calibration

    if output is not None:
        refuse_existing(Path(output), force)
    require_sound(source)
    done = calibration.calibrate(source, by_site)
    if output is not None:
        write_chain(done.chain, source, Path(output), force)
    return done
