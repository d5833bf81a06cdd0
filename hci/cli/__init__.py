"""The command line: argument parsing and printing only.

Modules here import the rest of hci inside their functions, so that `hci --help` starts at once.
"""

import gc
import os
import sys

from hci.errors import InputError


def run() -> None:
    """The `hci` program."""
    # Importing pandas and numba makes a great many objects, none of them garbage, and searching them is slow.
    gc.set_threshold(1_000_000)
    try:
        main()
    finally:
        gc.freeze()


def main(arguments: list[str] | None = None) -> None:
    from hci.cli.app import build_app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name with accents must survive a narrow console or a pipe
            stream.reconfigure(**({"errors": "replace"} if stream.isatty() else {"encoding": "utf-8"}))
    try:
        build_app()(args=arguments, prog_name="hci")
    except InputError as error:
        from hci.cli.terminal import say

        say(f"Error: {error}")
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
