"""Finding the files that the user means, inside folders and archives too."""

import bz2
import hashlib
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd
from isal import igzip, isal_zlib

from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.limits import check_size

Input: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Inputs: TypeAlias = Input | Sequence[Input] | Mapping[str, Input]
"""Files, folders or DataFrames. A mapping gives each one a name, which may be its date."""

DATA_SUFFIXES = (
    *(".csv", ".tsv", ".psv", ".tab", ".txt", ".json", ".jsonl", ".ndjson", ".xml", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".bz2", ".xz", ".zip"),
)
# ISA-L unpacks gzip several times as fast as zlib, which is what makes refusing a huge one quick.
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": igzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY&" % level: bz2.open for level in range(1, 10)},
}
_DAMAGE: tuple[Any, ...] = (
    OSError,
    EOFError,
    zlib.error,
    isal_zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    NotImplementedError,
    RuntimeError,
)


@dataclass(frozen=True)
class DataFile:
    name: str
    path: Path
    member: str | None = None
    """Its place in a zip archive."""

    @contextmanager
    def _open_stored(self) -> Iterator[IO[bytes]]:
        try:
            if self.member is None:
                with self.path.open("rb") as stream:
                    yield stream
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                    yield member
        except _DAMAGE as error:
            raise InputError(f"{self.name}: cannot be read ({error}). Fetch or save it again.") from error

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The content, unpacked."""
        with self._open_stored() as stream:
            start = stream.read(8)
            stream.seek(0)
            unpack = next((unpack for mark, unpack in _UNPACKERS.items() if start.startswith(mark)), None)
            yield unpack(stream) if unpack else stream

    def is_plain(self) -> bool:
        """Whether the file on disk is the content itself."""
        with self._open_stored() as stream:
            return self.member is None and not stream.read(8).startswith(tuple(_UNPACKERS))

    def sha256(self) -> str:
        digest = hashlib.sha256()
        with self._open_stored() as stream:
            while chunk := stream.read(2**22):  # large, since a thread waits for the interpreter after each
                digest.update(chunk)
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class NamedFrame:
    name: str
    frame: pd.DataFrame


Located = DataFile | NamedFrame | Sheet


def locate(sources: Inputs | Located) -> list[Located]:
    """Every table in `sources`, in the order given; a folder's or archive's by name."""
    named: list[tuple[str | None, Any]]
    if isinstance(sources, Mapping):
        named = [(str(name), source) for name, source in sources.items()]
    elif isinstance(sources, str | os.PathLike | pd.DataFrame | Located):
        named = [(None, sources)]
    else:
        named = [(None, source) for source in sources]
    if not named:
        raise InputError("No files were given. Name at least one.")
    found: list[Located] = []
    for position, (name, source) in enumerate(named, 1):
        if isinstance(source, Located):
            found.append(source)
        elif isinstance(source, pd.DataFrame):
            found.append(NamedFrame(name or f"table {position}", source))
        elif isinstance(source, str | os.PathLike):
            files = _files(Path(source))
            found += [DataFile(name, files[0].path, files[0].member)] if name and len(files) == 1 else files
        else:
            raise InputError(f"A {type(source).__name__} cannot be read. Give a path or a pandas DataFrame.")
    return found


def locate_one(source: Input | Located) -> Located:
    found = locate(source)
    if len(found) > 1:
        raise InputError(f"{source}: holds {len(found)} tables, where one is needed. Name the file itself.")
    return found[0]


def _is_data(name: str) -> bool:
    hidden = Path(name).name.startswith((".", "~$")) or name.startswith("__MACOSX")
    return not hidden and name.lower().endswith(DATA_SUFFIXES)


def _data_among(names: list[str]) -> list[str]:
    """XML beside other tables is most often a description of them."""
    data = list(filter(_is_data, names))
    return [name for name in data if not name.lower().endswith(".xml")] or data


def _files(path: Path) -> list[DataFile]:
    if os.path.isdir(path):
        inside = _data_among(sorted(glob("*", root_dir=path)))
        files = [file for child in inside if (path / child).is_file() for file in _files(path / child)]
        if not files:
            raise InputError(f"{path}: this folder holds no data files. Name a folder of CSV, Excel or Parquet files.")
        return files
    if not os.path.exists(path):
        matches = sorted(glob(str(path))) if "*" in str(path) else []  # Windows shells leave patterns to the program
        if not matches:
            raise InputError(f"{path}: there is no such file. Check the path.")
        return [file for match in matches for file in _files(Path(match))]
    if not path.is_file():
        raise InputError(f"{path}: is a pipe or a device, which cannot be read twice. Save it to a file first.")
    check_size(str(path), unpacked=path.stat().st_size)
    whole = DataFile(path.name, path.absolute())
    with whole._open_stored() as stream:
        return _archived(whole, zipfile.ZipFile(stream)) if stream.read(2) == b"PK" and _is_zip(stream) else [whole]


def _is_zip(stream: IO[bytes]) -> bool:
    return stream.read(2) in (b"\x03\x04", b"\x05\x06")


def _archived(whole: DataFile, archive: zipfile.ZipFile) -> list[DataFile]:
    check_size(whole.name, unpacked=sum(member.file_size for member in archive.infolist()))
    names = sorted(archive.namelist())
    if "[Content_Types].xml" in names or "content.xml" in names:  # workbooks are zip archives too
        return [whole]
    members = [name for name in _data_among(names) if not Path(name).name.lower().startswith("readme")]
    if not members:
        raise InputError(f"{whole.name}: this archive holds no data files. Put a CSV, Excel or Parquet file in it.")
    if len(members) == 1:  # the date may be in either name
        return [DataFile(f"{whole.name}/{Path(members[0]).name}", whole.path, members[0])]
    return [DataFile(name, whole.path, name) for name in members]
