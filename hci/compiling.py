"""Compiling a function with numba."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, cached on disk. Where no folder can be written, each process compiles for itself."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba tried beside the source, NUMBA_CACHE_DIR and the user's cache folder
            return numba.njit(**options)(function)

    return compile_lazily
