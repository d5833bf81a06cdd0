"""The comparable-set index, after artnet: each price is compared with others of the same set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, Unpack

from hci.dataset.dataset import Dataset
from hci.dataset.keywords import FileKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least, check_choice
from hci.files.locating import Input
from hci.methods.regression import set_tables
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.grouping import SIZE_BAND, default_fields, in_sets
from hci.methods.regression.results import (
    Details,
    check_shared,
    choose_base,
    listed,
    load_prices,
    warn_if_thin,
)
from hci.methods.regression.selection import as_list, only, read_collection
from hci.methods.regression.set_fit import first_overlap, scatter
from hci.methods.regression.set_model import METHODS, SetModel, with_comparables
from hci.methods.regression.sub_indices import sub_indices
from hci.methods.regression.weights import WEIGHTS
from hci.periods import Period
from hci.series.filtering import mode_of
from hci.series.index_series import IndexSeries


def sets(
    sources: Sources,
    *,
    period: Period | None = None,
    base: str | int | None = None,
    set_by: str | Sequence[str] | None = None,
    size_band: float = SIZE_BAND,
    artists: str | Sequence[str] | None = None,
    only_sets: str | Sequence[str] | None = None,
    by: str | None = None,
    weights: Literal["equal", "cap", "artist"] | None = None,
    collection: Mapping[str, float] | Input | None = None,
    carry: int | None = None,
    method: Literal["corrected", "paper"] = "corrected",
    errors: Literal["classical", "robust", "clustered"] | None = None,
    max_scatter: float = 2.0,
    drop_scattered: bool = False,
    write_sets: str | Path | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    prices_are: Literal["hammer", "with-premium"] | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Unpack[FileKeywords],
) -> IndexSeries:
    """Fit log price = set effect + period effect. The base is 100 for sales, and 1000 for listings.

    period: a year for sales by default; each file of listings is a snapshot.
    base: the period that is 100, or 1000 for listings.
    set_by: the fields that a set shares. Titles are normalised.
    size_band: the largest area in a set over the smallest.
    artists: keep only these artists.
    only_sets: keep only these sets.
    by: add a sub-index for each value of this field, of "set" or of "class".
    weights: "equal" (the default), "cap", or "artist".
    collection: your own weight for each artist, as a mapping or a file.
    method: "paper" follows artnet's recipe as printed.
    carry: average the artists' own indices, keeping each one's last value for up to this many periods.
    errors: "classical", "robust" (the default with weights) or "clustered" by set (the default for listings).
    max_scatter: flag a set whose prices typically stray by more than this factor.
    drop_scattered: leave the flagged sets out.
    write_sets: a CSV file for every row with its set, to correct and pass back as `sources`.
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods.
    prices_are: whether auction prices are "hammer" or "with-premium", where the headers do not say.
    premiums: your own schedules of buyer's premiums.
    flat_premium: the premium, in per cent, of lots that no schedule covers.
    level: the confidence level of the intervals.
    The other keywords are those of `hci.read`.
    """
    weights = weights or ("equal" if collection is None else "artist")
    mode = mode_of(smooth)
    check_shared(period, errors, level)
    _check(weights, collection is not None, carry, method, errors)
    if mode and carry is not None:
        raise InputError("--smooth would take the values that --carry repeats for new evidence. Drop one of them.")
    check_at_least("--size-band", size_band, 1.05)
    check_at_least("--max-scatter", max_scatter, 1)
    artists, only_sets = as_list(artists), as_list(only_sets)
    holdings, about_holdings = (None, ()) if collection is None else read_collection(collection)

    data = load_prices(sources, period, prices_are, premiums, flat_premium, reading)
    data = only(only(data, "artist", artists, "--artist"), "artist", list(holdings or ()), "--collection")
    fields = as_list(set_by) or default_fields(data)
    data = only(in_sets(data, fields, size_band), "set", only_sets, "--set")
    if write_sets is not None:  # before the fit, since a fit that fails is a reason to correct the sets
        set_tables.write_lots(every_lot := data, None, write_sets)
    data.require_periods()

    details = Details(list(about_holdings), fields=fields)
    details.note("sets", f"A set shares {', '.join(fields)}.")
    chosen_errors = errors or _default_errors(data, weights, carry)
    data = with_comparables(data, weights == "artist" or carry is not None or "artist" in fields)
    model = SetModel(data, weights, chosen_errors, method == "paper", holdings, carry)
    model = _checked_for_scatter(model, max_scatter, drop_scattered, details)
    if write_sets is not None:
        set_tables.write_lots(every_lot, details.tables["sets"], write_sets)
        also = ", with --period day" if data.listings else ""
        details.note(
            "sets-written",
            f"The sets are in {write_sets}.",
            f"Correct the sets there, and give that file in place of the data{also}.",
        )
    data, effects = model.data, model.effects()
    _warn_of_mixed_artists(data, fields, details)

    from_the_start = data.listings or only_sets or carry is not None
    position = choose_base(
        data, effects, base, None if from_the_start else first_overlap(model.sets, data.periods), details
    )
    rows = effects.rows(data.labels, position, level, data.scale)
    warn_if_thin(rows, model.independent_prices(), chosen_errors, details)
    details.comparisons = Comparisons.of(model.sets, model.whole.residuals, data.periods, model.whole.weights)
    settings = {
        "base": None if base is None else str(base),
        "set_by": fields,
        "size_band": size_band,
        "artists": artists,
        "only_sets": only_sets,
        "by": by,
        "weights": weights,
        "collection": holdings,
        "carry": carry,
        "method": method,
        "errors": chosen_errors,
        "max_scatter": max_scatter if drop_scattered else None,
        "drop_scattered": drop_scattered,
        "smooth": mode,
        "level": level,
    }
    groups = sub_indices(data, by, model.effects_among, position, level, chosen_errors, details)
    return details.series("sets", data, rows, effects.from_base(data.labels, position), settings, groups)


def _check(weights: str, has_collection: bool, carry: int | None, method: str, errors: str | None) -> None:
    check_choice("--weights", weights, WEIGHTS)
    check_choice("--method", method, METHODS)
    if has_collection and weights != "artist":
        raise InputError(
            f"--collection gives the artists' weights, so it cannot go with --weights {weights}. Drop one."
        )
    if carry is not None:
        check_at_least("--carry", carry, 0)
        if weights != "equal" or errors not in (None, "classical"):
            raise InputError("--carry has its own weights and errors. Drop --weights, --collection and --errors.")


def _default_errors(data: Dataset, weights: str, carry: int | None) -> str:
    if data.listings and carry is None:  # an item that stays on offer brings the same error to every snapshot
        return "clustered"
    return "classical" if weights == "equal" else "robust"


def _checked_for_scatter(model: SetModel, limit: float, drop: bool, details: Details) -> SetModel:
    table = details.tables["sets"] = set_tables.summary(model.data, scatter(model.whole), limit)
    flagged = table[table["flag"] == set_tables.SCATTERED]
    if flagged.empty:
        return model
    if drop:
        rest = model.data.leave_out(model.data.rows["set"].isin(flagged["set"]).to_numpy(), "in a scattered set")
        return replace(model, data=rest)
    details.warn(
        "scattered",
        f"in {len(flagged):,} of {len(table):,} sets, with {flagged['n'].sum() / table['n'].sum():.0%} of the prices, "
        f"prices scatter by a factor of over {limit:g}, so the items may not be comparable.",
        "See --show sets; correct them with --write-sets, or use --drop-scattered.",
    )
    return model


def _warn_of_mixed_artists(data: Dataset, fields: list[str], details: Details) -> None:
    if "artist" in fields or "artist" not in data.rows:
        return
    artists = data.rows.groupby("set", observed=True)["artist"].nunique()
    if mixed := artists.index[artists > 1].tolist():
        details.warn(
            "mixed-artists",
            f"some sets mix artists: {listed(mixed)}.",
            f"To part them, use --set-by artist,{','.join(fields)}.",
        )
