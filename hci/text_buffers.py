"""The memory behind an Arrow array of text, for work that is quicker on bytes than on texts."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def bytes_and_bounds(texts: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32 | np.int64]]:
    """Views in which text `i` is `data[bounds[i] : bounds[i + 1]]`. A slice's data holds its neighbours' bytes too.

    >>> data, bounds = bytes_and_bounds(pa.array(["ab", "c", "de"])[1:])
    >>> data.tobytes(), bounds.tolist()
    (b'abcde', [2, 3, 5])
    """
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets or b"", "i4" if pa.types.is_string(texts.type) else "i8")
    return np.frombuffer(data or b"", np.uint8), bounds[texts.offset : texts.offset + len(texts) + 1]
