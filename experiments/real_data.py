"""Where the studies find real listings and sales, which are not distributed with hci."""

import os
import sys
from pathlib import Path


def folder() -> Path:
    path = Path(os.environ.get("HCI_REAL_DATA", "../shared/data"))
    if not path.is_dir():
        sys.exit(
            f"There is no real data in {path}. Set HCI_REAL_DATA to its folder; docs/figures.md lists the sources."
        )
    return path
