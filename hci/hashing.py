"""The project's own hash. Stored baselines depend on every bit of it, so it must never change.

Text is hashed by 64-bit FNV-1a over its UTF-8 bytes, with A to Z lowered, and finished with SplitMix64's mixer.
"""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hci.compiling import kernel

Hashes = NDArray[np.uint64]
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
BUCKETS = 2_048
"""Items are resampled in this many buckets. The same item lands in the same one in every snapshot."""


@kernel(inline="always", steps=np.size)
def mix(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel(nogil=True, steps=lambda hashes, *_: len(hashes))
def absorb(hashes: Hashes, values: Hashes, codes: NDArray[np.int32]) -> None:
    """Fold `values[codes]` into `hashes`, in place."""
    for row in range(len(hashes)):
        hashes[row] = mix((hashes[row] + GOLDEN) ^ values[np.uint32(codes[row])])


@kernel(nogil=True, steps=lambda _, offsets: offsets[-1] - offsets[0] + len(offsets))
def _hash_slices(data: NDArray[np.uint8], offsets: NDArray[np.int64]) -> Hashes:
    hashes = np.empty(len(offsets) - 1, np.uint64)
    for row in range(len(hashes)):
        state = np.uint64(0xCBF29CE484222325)
        for position in range(offsets[row], offsets[row + 1]):
            byte = data[np.uint64(position)]
            lowered = byte + 32 if 65 <= byte <= 90 else byte
            state = (state ^ np.uint64(lowered)) * np.uint64(0x100000001B3)
        hashes[row] = mix(state)
    return hashes


def hash_text(texts: pd.Series | list[str]) -> Hashes:
    """Missing text hashes as the empty string does."""
    array = pa.array(texts, pa.large_string(), from_pandas=True)
    chunks = array.chunks if isinstance(array, pa.ChunkedArray) else [array]
    return np.concatenate([np.zeros(0, np.uint64), *(_hash_chunk(chunk) for chunk in chunks if len(chunk))])


def _hash_chunk(array: pa.Array) -> Hashes:
    array = array.fill_null("") if array.null_count else array
    data, bounds = _bytes_and_bounds(array)
    return _hash_slices(_read_only(data), _read_only(bounds))


def _bytes_and_bounds(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32 | np.int64]]:
    """Views in which text `i` is `data[bounds[i] : bounds[i + 1]]`. A slice's data holds its neighbours' bytes too.

    >>> data, bounds = _bytes_and_bounds(pa.array(["ab", "c", "de"])[1:])
    >>> data.tobytes(), bounds.tolist()
    (b'abcde', [2, 3, 5])
    """
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets or b"", "i4" if pa.types.is_string(texts.type) else "i8")
    return np.frombuffer(data or b"", np.uint8), bounds[texts.offset : texts.offset + len(texts) + 1]


def _read_only(view: NDArray[Any]) -> NDArray[Any]:
    """Arrow's buffers come both ways, and numba would compile for each."""
    view.flags.writeable = False
    return view


def scrambled(count: int) -> Hashes:
    """The same patternless numbers in every release, which no library's generator promises."""
    hashes = np.zeros(count, np.uint64)
    absorb(hashes, np.arange(count, dtype=np.uint64), np.arange(count, dtype=np.int32))
    return hashes


def buckets_of(hashes: Hashes) -> NDArray[np.uint16]:
    return (hashes & np.uint64(BUCKETS - 1)).astype(np.uint16)


def id_buckets(rows: pd.DataFrame, item_buckets: NDArray[np.uint16]) -> NDArray[np.uint16] | None:
    """By id, and by characteristics for a row that has none. None where ids do not tell the items apart."""
    if "id" not in rows or (missing := rows["id"].isna().to_numpy()).all():
        return None
    buckets = np.where(missing, item_buckets, buckets_of(hash_text(rows["id"])))
    # A column of "TBA" would put every item in one bucket, and leave nothing to resample.
    return buckets if np.bincount(buckets).max() <= max(10, len(buckets) / 20) else None
