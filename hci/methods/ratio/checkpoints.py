"""Finished snapshots of a backfill, kept on disk until the whole of it is done."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from hci.dataset.reader import Given
from hci.errors import InputError
from hci.files.locating import DataFile
from hci.findings import Finding
from hci.markets.table import Source
from hci.methods.ratio.levels import Level
from hci.methods.ratio.measuring import Measurement
from hci.writing import write_file


class Checkpoints:
    """A cache, not a format: used only for the same bytes, baseline, settings and version of hci."""

    def __init__(self, folder: str | Path | None, run: dict[str, Any]) -> None:
        self.folder = Path(folder) if folder is not None else None
        self.run = json.dumps(run, sort_keys=True)

    def _path(self, found: Given) -> Path | None:
        if self.folder is None or not isinstance(found, DataFile):
            return None
        name = json.dumps([self.run, found.name, str(found.path), found.member])
        return self.folder / f"{hashlib.sha256(name.encode()).hexdigest()[:32]}.json"

    def recall(self, found: Given) -> Measurement | None:
        if (path := self._path(found)) is None or not isinstance(found, DataFile):
            return None
        with suppress(
            OSError, ValueError, KeyError, TypeError
        ):  # a missing or torn checkpoint only means doing the work
            measurement = _from_plain(json.loads(path.read_bytes()))
            if measurement.source and measurement.source.sha256 == found.sha256():
                return measurement
        return None

    def keep(self, found: Given, measurement: Measurement) -> None:
        if (path := self._path(found)) and not measurement.failure:
            with suppress(InputError):  # a folder that cannot be written must not cost the result
                write_file(path, json.dumps(asdict(measurement), default=np.ndarray.tolist))

    def clear(self, everything: list[Given]) -> None:
        with suppress(OSError):
            for path in filter(None, map(self._path, everything)):
                path.unlink(missing_ok=True)
            if self.folder:
                self.folder.rmdir()


def _from_plain(plain: dict[str, Any]) -> Measurement:
    for level in filter(None, plain["levels"]):
        level.update({name: np.array(value) for name, value in level.items() if isinstance(value, list)})
    plain["levels"] = [level and Level(**level) for level in plain["levels"]]
    plain["sketches"] = {group: np.array(sketch) for group, sketch in plain["sketches"].items()}
    plain["source"] = Source.from_dict(plain["source"])
    plain["findings"] = tuple(Finding(**finding) for finding in plain["findings"])
    return Measurement(**plain)
