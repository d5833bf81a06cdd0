"""Reading options for another machine, which need not have the files that they name."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hci.dataset.options import ReadOptions
from hci.files.locating import DataFile, locate_one
from hci.markets.market import load_market

_SIDE_FILES = ("attributes", "rates", "more_rates", "premiums")


@dataclass(frozen=True, eq=False)
class PackedOptions:
    options: ReadOptions
    files: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)
    """For each option that names a file, the file's name and content."""

    @classmethod
    def with_files(cls, options: ReadOptions) -> "PackedOptions":
        files = {}
        for option in _SIDE_FILES:
            if (source := getattr(options, option)) is not None and isinstance(found := locate_one(source), DataFile):
                files[option] = found.path.name, found.path.read_bytes()
        return cls(replace(options, market=None if options.market is None else load_market(options.market)), files)

    @contextmanager
    def unpacked(self) -> Iterator[ReadOptions]:
        """The options, naming temporary copies. The same bytes under the same names give the same result."""
        if not self.files:
            yield self.options
            return
        with tempfile.TemporaryDirectory() as scratch:
            copies: dict[str, Any] = {option: Path(scratch, option, name) for option, (name, _) in self.files.items()}
            for option, copy in copies.items():
                copy.parent.mkdir()
                copy.write_bytes(self.files[option][1])
            yield replace(self.options, **copies)
