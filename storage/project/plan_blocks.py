"""A block of a large plan as a few compressed arrays, from which every bit comes back.

Most figures are nearly a product of two: one for the thing that the row is about, and one for its
scenario and period, or the row's quantity. So those two are kept, and what their product is off by.
A route's distance and days are nearly always those of its thing.
docs/project-file.md describes the format.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from domain.results.plan_table import ROUTE_FACTS, Array, Block

MOST_ROWS = 1_000_000  # in one block
_CASE = ("scenario", "period")
_WHOLE, _REAL, _NEAR, _FAR = "<i4", "<f8", "i1", "<i8"
_IS_FAR = -128
_SAMPLES = np.array([[0.1], [0.3], [0.5], [0.7], [0.9]])


def packed(block: Block, row_type: Any, names: Mapping[str, Sequence[str]]) -> dict[str, bytes]:
    keys = [name for name in names if name not in _CASE]
    shape = [len(names[name]) for name in keys]
    thing_keys = np.ravel_multi_index([block.column(name) for name in keys], shape)
    _, firsts, things = np.unique(thing_keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)  # numbered as they come, most things follow the one before
    firsts, things = firsts[order], np.argsort(order)[things]
    scenarios, periods = map(block.column, _CASE)
    is_new = (scenarios[1:] != scenarios[:-1]) | (periods[1:] != periods[:-1])
    starts = np.flatnonzero(np.append(True, is_new))
    lengths = np.diff(starts, append=block.size)
    arrays = {
        "lengths": lengths.astype(_WHOLE),
        "things": np.diff(things, prepend=0).astype(_WHOLE),
        **{name: block.column(name)[starts].astype(_WHOLE) for name in _CASE},
        **{name: block.column(name)[firsts].astype(_WHOLE) for name in keys},
    }
    numbers = [name for name in row_type._fields if name not in names]
    leading = block.column(numbers[0]).astype(float)
    samples = starts + (_SAMPLES * lengths).astype(int)
    scales = np.median(_ratio(leading[samples], leading[firsts[things[samples]]]), axis=0)
    arrays["scales"] = scales.astype(_REAL)
    for name in numbers:
        if name != numbers[0] and not block.columns[name].any():
            continue
        values = block.column(name).astype(float)
        driver = np.repeat(scales, lengths) if name == numbers[0] else leading
        if name in ROUTE_FACTS:
            driver = np.ones(block.size)
        base = _ratio(values[firsts], driver[firsts])
        off = values.view(np.int64) - _guess(base[things], driver)
        is_far = (off <= _IS_FAR) | (off >= -_IS_FAR)
        arrays[f"{name}.base"] = base.astype(_REAL)
        arrays[f"{name}.near"] = np.where(is_far, _IS_FAR, off).astype(_NEAR)
        arrays[f"{name}.far"] = off[is_far].astype(_FAR)
    return {part: _compressed(values) for part, values in arrays.items()}


def unpacked(
    parts: Mapping[str, bytes], size: int, row_type: Any, names: Mapping[str, Sequence[str]]
) -> dict[str, Array]:
    """The block's columns. Damage raises a ValueError or a LookupError."""

    def read(part: str, kind: str, count: int | None = None) -> Array:
        values = _expanded(parts[part], np.dtype(kind), size)
        _require(count is None or len(values) == count)
        return values

    def codes(name: str, count: int) -> Array:
        found = read(name, _WHOLE, count)
        _require(found.min() >= 0 and found.max() < len(names[name]))
        return found.astype(np.min_scalar_type(len(names[name])))

    _require(0 < size <= MOST_ROWS)
    lengths, things = read("lengths", _WHOLE), np.cumsum(read("things", _WHOLE, size))
    _require(lengths.min() > 0 and lengths.sum() == size and things.min() >= 0)
    count = int(things.max()) + 1
    columns = {name: np.repeat(codes(name, len(lengths)), lengths) for name in _CASE}
    for name in (name for name in names if name not in _CASE):
        is_older = name == "mode" and name not in parts  # format 5 had one mode, with no name
        columns[name] = np.zeros(size, np.uint8) if is_older else codes(name, count)[things]
    driver = np.repeat(read("scales", _REAL, len(lengths)), lengths)
    for at, name in enumerate(name for name in row_type._fields if name not in names):
        values = np.zeros(size)
        if f"{name}.base" in parts:
            off = read(f"{name}.near", _NEAR, size).astype(np.int64)
            is_far = off == _IS_FAR
            off[is_far] = read(f"{name}.far", _FAR, int(is_far.sum()))
            base = read(f"{name}.base", _REAL, count)[things]
            values = (_guess(base, 1.0 if name in ROUTE_FACTS else driver) + off).view(float)
        driver = driver if at else values
        with np.errstate(invalid="ignore"):
            columns[name] = values.astype(row_type.__annotations__[name], copy=False)
    return columns


def _ratio(above: Array, below: Array) -> Array:
    with np.errstate(all="ignore"):
        return _finite(above / below)


def _guess(base: Array, driver: Array | float) -> Array:
    """The product's bits. They are the same on every processor, which those of a NaN are not."""
    with np.errstate(all="ignore"):
        return _finite(base * driver).view(np.int64)


def _finite(values: Array) -> Array:
    values[~np.isfinite(values)] = 0.0
    return values


def _compressed(values: Array) -> bytes:
    """First bytes first, then the second ones, and so on: those are alike."""
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    planes = values.view(np.uint8).reshape(-1, values.itemsize).T
    return packer.compress(planes.tobytes()) + packer.flush()


def _expanded(content: bytes, kind: np.dtype[Any], most: int) -> Array:
    unpacker = zlib.decompressobj()
    try:
        planes = unpacker.decompress(content, most * kind.itemsize + 1)
    except zlib.error as error:
        raise ValueError("a block cannot be expanded") from error
    _require(unpacker.eof)
    return np.frombuffer(planes, np.uint8).reshape(kind.itemsize, -1).T.copy().view(kind).ravel()


def _require(is_sound: Any) -> None:
    if not is_sound:
        raise ValueError("a block does not fit together")
