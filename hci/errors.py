"""The one error that a user can mend, and the checks of options that every method shares."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something in the user's files or options. The message names the file, the cause and the mend."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint to append to a message, or nothing.

    >>> did_you_mean("colr", ["colour", "cut"])
    " Did you mean 'colour'?"
    """
    close = get_close_matches(word, list(choices), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def check_choice(option: str, value: object, choices: Iterable[str]) -> None:
    allowed = list(choices)
    if value not in allowed:
        raise InputError(f"{option} cannot be {value!r}. Use one of: {', '.join(allowed)}.")


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"--level must lie between 0 and 1, such as 0.95, not {level:g}.")


def check_at_least(option: str, value: float, least: float) -> None:
    if not value >= least:
        raise InputError(f"{option} must be {least:g} or more, not {value:g}.")
