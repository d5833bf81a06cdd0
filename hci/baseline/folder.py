"""A baseline's folder: written whole or not at all, and checked byte for byte when read."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from hci.baseline.packing import FILES, FORMAT, MANIFEST
from hci.errors import InputError

CHECKSUMS = "SHA256SUMS"
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def check_vacant(folder: str | Path, overwrite: bool) -> None:
    """Only a baseline is ever replaced, and only on request."""
    if not os.path.exists(folder):
        return
    if not os.path.isdir(folder):
        raise InputError(f"{folder}: is a file, and a baseline is a folder. Choose another --out.")
    if os.path.samefile(folder, os.curdir):
        raise InputError(
            f"{folder}: is the working folder, and a baseline needs a folder of its own. "
            "Name a new one, as in --out models/baseline."
        )
    held = set(os.listdir(folder)) - _LITTER
    if strays := sorted(held - {*FILES, CHECKSUMS}):
        raise InputError(
            f"{folder}: holds '{strays[0]}', which is no part of a baseline. Choose a new folder for --out."
        )
    if held and not overwrite:
        raise InputError(
            f"{folder}: already holds a baseline, which published values may rest on. "
            "Choose another --out, or pass --overwrite."
        )


def write_folder(files: Mapping[str, bytes], folder: str | Path, overwrite: bool) -> None:
    check_vacant(folder, overwrite)
    target = Path(folder).resolve()
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    former = draft.with_suffix(".old")
    sums = "".join(f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    try:
        draft.mkdir(parents=True)
        for name, content in {**files, CHECKSUMS: sums.encode()}.items():
            with (draft / name).open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        check_vacant(folder, overwrite)
        if target.exists():
            target.rename(former)
        draft.rename(target)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another --out.") from error
    finally:
        if os.path.exists(former) and not os.path.exists(target):
            former.rename(target)
        for leftover in (draft, former):
            shutil.rmtree(leftover, ignore_errors=True)


def damaged(folder: object, cause: str) -> InputError:
    return InputError(
        f"{folder}: the baseline is damaged: {cause}. Restore it from a copy or from MLflow, or train again."
    )


def read_folder(folder: str | Path) -> dict[str, bytes]:
    path = Path(folder)
    if not any(os.path.isfile(path / name) for name in (*FILES, CHECKSUMS)):
        inside = sorted(found.parent for found in path.glob(f"*/{MANIFEST}")) if os.path.isdir(path) else []
        mend = f"Name one inside it, such as {inside[0]}." if inside else "Make one with `hci train FILE --out DIR`."
        raise InputError(f"{folder}: is not a baseline's folder. {mend}")
    files = {MANIFEST: _read(path, MANIFEST)}
    try:
        version = json.loads(files[MANIFEST])["format"]
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(folder, f"{MANIFEST} cannot be parsed") from error
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{folder}: has format {version}, from a newer hci; this one reads up to {FORMAT}. Upgrade hci."
        )
    files |= {name: _read(path, name) for name in FILES[1:]}
    listed = [line.split() for line in _read(path, CHECKSUMS).decode(errors="replace").splitlines()]
    for name, content in files.items():
        if [hashlib.sha256(content).hexdigest(), name] not in listed:
            raise damaged(folder, f"{name} does not match its checksum")
    return files


def _read(folder: Path, name: str) -> bytes:
    try:
        content = (folder / name).read_bytes()
    except OSError as error:
        raise damaged(folder, f"{name} cannot be read ({error.strerror})") from error
    return content.replace(b"\r\n", b"\n") if name == MANIFEST else content  # git on Windows rewrites line ends
