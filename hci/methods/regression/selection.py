"""Narrowing a dataset to the artists or sets that the user names."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError, did_you_mean
from hci.files.locating import Input
from hci.files.side_files import read_side_file
from hci.files.spelling import key
from hci.findings import Finding
from hci.markets.auctions.names import spelt_as


def as_list(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names or ()]


def only(data: Dataset, field: str, names: Sequence[str], option: str) -> Dataset:
    """Keep the rows whose `field` is among `names`, however they are spelt. With no names, keep all."""
    if not names:
        return data
    if field not in data.rows:
        data.require(field, option)
    column = data.rows[field]
    present = pd.Index(column.dropna().unique().astype("str"))
    keys = present if set(names) <= set(present) else present.map(key)
    if field == "artist":
        names = spelt_as(pd.Index(names, dtype="str"), present.tolist())
    chosen: list[str] = []
    for name in names:
        if not (matches := [name] if name in present else present[keys == key(name)].tolist()):
            hint = did_you_mean(name, present) or " Check its spelling."
            raise InputError(f"{data.name}: has no sales of the {field} {name!r}, which {option} names.{hint}")
        chosen += matches
    return data.leave_out(~column.isin(chosen).to_numpy(), f"not chosen by {option}").trimmed()


def read_collection(collection: Mapping[str, float] | Input) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """Each artist's weight, from a mapping or from a table of `artist` and `weight`."""
    if isinstance(collection, Mapping):
        collection = pd.DataFrame({"artist": list(collection), "weight": list(collection.values())})
    file = read_side_file(collection, "the collection", known=("artist", "weight"))
    file.require("artist", "weight")
    artists, weights = file.text("artist"), file.numbers("weight")
    file.refuse(artists.map(key).duplicated(), "this artist is named twice")
    file.refuse(~np.isfinite(weights) | (weights < 0), "a weight must be 0 or more")
    if not (weights > 0).any():
        raise InputError(f"{file.name}: no artist has a weight above 0. Give at least one.")
    return {artist: float(weight) for artist, weight in zip(artists, weights, strict=True) if weight > 0}, file.findings
