"""Compiling a function with numba, which takes most of a second to start and so is loaded only when it is needed."""

import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

_STEPS_WORTH_COMPILING = 1_000
Steps = Callable[..., int]


def is_started() -> bool:
    """Once numba is loaded, compiled code is the quicker for any amount of work."""
    return "numba" in sys.modules


class Kernel:
    """Stands for numba's own dispatcher, in other kernels too."""

    def __init__(self, options: dict[str, Any], steps: Steps | None, function: Callable[..., Any]) -> None:
        self.py_func, self.options, self.steps = function, options, steps

    @cached_property
    def compiled(self) -> Any:
        import numba

        try:
            return numba.njit(cache=True, **self.options)(self.py_func)
        except RuntimeError:  # numba tried beside the source, NUMBA_CACHE_DIR and the user's cache folder
            return numba.njit(**self.options)(self.py_func)

    def __call__(self, *arguments: Any) -> Any:
        if self.steps and not is_started() and self.steps(*arguments) < _STEPS_WORTH_COMPILING:
            with np.errstate(over="ignore"):  # hashes wrap round
                return self.py_func(*arguments)
        return self.compiled(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name not in ("_numba_type_", "targetoptions"):
            raise AttributeError(name)
        return getattr(self.compiled, name)


def kernel(*, steps: Steps | None = None, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, cached on disk. Where no folder can be written, each process compiles for itself.

    `steps` counts a call's work from its arguments. Until numba is loaded, a short call runs as plain Python. It must
    give the same bits.
    """
    return partial(Kernel, options, steps)
