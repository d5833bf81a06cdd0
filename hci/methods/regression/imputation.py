"""The hedonic double-imputation index, as in Eurostat's Handbook on Residential Property Price Indices."""

from collections.abc import Iterator, Sequence
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.dataset.keywords import FileKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_choice
from hci.files.locating import Input
from hci.findings import Finding
from hci.methods.regression.absorbing import joint_levels, linking_fields
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.hedonic import HedonicModel, hedonic_sales, items_of, usable_fields
from hci.methods.regression.imputing import BASKETS, Imputed, impute
from hci.methods.regression.results import Details, check_shared, listed, load_prices, warn_if_thin
from hci.methods.regression.selection import as_list
from hci.methods.regression.sub_indices import sub_indices
from hci.periods import Period
from hci.series.filtering import mode_of
from hci.series.index_series import IndexSeries

_WARN_BELOW, _REVIEW_BELOW = 0.8, 0.5
_FEWER_TERMS = "Use a longer --period, leave a field out with --without, or use `hci index`."


def imputation(
    sources: Sources,
    *,
    formula: Literal["laspeyres", "paasche", "fisher"] = "fisher",
    period: Period | None = None,
    base: str | int | None = None,
    artists: str | Sequence[str] | None = None,
    by: str | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    prices_are: Literal["hammer", "with-premium"] | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Unpack[FileKeywords],
) -> IndexSeries:
    """Regress log price on the characteristics in each period, and price the same items by that fit and the base's.

    An item with a level that either period lacks is left out of their comparison. `tables["matched"]` has the shares.

    formula: "laspeyres" prices the base period's items, and "paasche" each period's own. "fisher" is the geometric
        mean of the two.
    period: splits rows by their date. It is a year for sales by default, and each file of listings is a snapshot.
    base: the period with which each other is compared. It is 100, or 1000 for listings. By default it is the first
        that has enough prices for a regression.
    artists: keep only these.
    by: a field, for a sub-index of each of its values.
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods.
    prices_are: whether auction prices are "hammer" or "with-premium", where the headers do not say.
    premiums: your own schedules of buyer's premiums.
    flat_premium: the premium, in per cent, of lots that no schedule covers.
    level: the confidence level of the intervals.
    The other keywords are those of `hci.read`.
    """
    mode, artists = mode_of(smooth), as_list(artists)
    check_shared(period, None, level)
    check_choice("--formula", formula, tuple(BASKETS))
    data = hedonic_sales(load_prices(sources, period, prices_are, premiums, flat_premium, reading), artists)
    details, asked = Details(), None if base is None else data.position(base)
    model = HedonicModel(data, usable_fields(data, details), items_of(data), "robust")
    whole = impute(model, np.arange(len(data.rows)), formula, asked)
    position, effects = _base(data, whole, asked), whole.effects
    details.based_at(data, position)
    rows = effects.rows(data.labels, position, level, data.scale)
    warn_if_thin(rows, effects.counts, "robust", details)
    details.findings += _unmatched(data, whole, formula, position)
    shares = {"base_items": whole.matched[:, 0], "own_items": whole.matched[:, 1]}
    details.tables["matched"] = pd.DataFrame({"period": data.labels, **shares})
    within = joint_levels(data.rows, linking_fields(data, model.fields))
    details.comparisons, details.fields = Comparisons(within, whole.residuals, whole.weights), model.fields
    groups = sub_indices(
        data, by, lambda own: impute(model, own, formula, position).effects, position, level, "robust", details
    )
    settings = {
        "formula": formula,
        "base": None if base is None else str(base),
        "artists": artists,
        "by": by,
        "smooth": mode,
        "level": level,
    }
    return details.series("imputation", data, rows, effects.from_base(data.labels, position), settings, groups)


def _base(data: Dataset, whole: Imputed, asked: int | None) -> int:
    if whole.base is None or len(whole.fitted) < 2:
        raise InputError(f"{data.name}: fewer than two periods have more prices than terms to fit. {_FEWER_TERMS}")
    if asked not in (None, whole.base):
        raise InputError(
            f"{data.name}: the base period has too few prices for a regression of its own. "
            f"Try --base {data.labels[whole.base]}."
        )
    if not whole.effects.compares(whole.base):
        raise InputError(
            f"{data.name}: no item can be priced both in {data.labels[whole.base]} and in another period. "
            f"Choose another --base, leave a field out with --without, or use `hci index`."
        )
    return whole.base


def _unmatched(data: Dataset, whole: Imputed, formula: str, base: int) -> Iterator[Finding]:
    unfitted = [data.labels[at] for at in np.setdiff1d(np.flatnonzero(whole.effects.counts), whole.fitted)]
    if unfitted:
        seen = f"{listed(unfitted)}: too few prices for a regression in each period, so there is no value."
        yield Finding("too-few-to-fit", "warning", seen, _FEWER_TERMS, figures={"periods": unfitted})
    shares = whole.matched[:, BASKETS[formula]].min(axis=1)
    low = np.flatnonzero(whole.effects.linked_to(base) & (shares < _WARN_BELOW))
    if len(low):
        yield Finding(
            "unmatched",
            "warning",
            f"{listed([data.labels[at] for at in low])}: as few as {shares[low].min():.0%} of the items can be priced "
            f"both there and in {data.labels[base]}. The others have a level that one of the two periods lacks, and "
            "the index does not speak for them.",
            "See --show matched. Choose a fuller --base, leave a field out with --without, or use `hci index`.",
        )
    for at in low:
        yield Finding(
            "unmatched",
            "review" if shares[at] < _REVIEW_BELOW else "warning",
            status=f"{shares[at]:.0%} of items matched",
            period=data.labels[at],
            figures={"share": float(shares[at])},
        )
