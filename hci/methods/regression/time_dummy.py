"""The hedonic time-dummy index: log price on the market's characteristics and the periods."""

from collections.abc import Sequence
from typing import Literal, Unpack

import numpy as np

from hci.dataset.keywords import FileKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_choice
from hci.files.locating import Input
from hci.methods.regression.absorbing import joint_levels, link_findings, linking_fields
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.hedonic import HedonicModel, hedonic_sales, items_of, usable_fields
from hci.methods.regression.results import (
    Details,
    check_shared,
    choose_base,
    load_prices,
    warn_if_thin,
)
from hci.methods.regression.selection import as_list
from hci.methods.regression.sub_indices import sub_indices
from hci.methods.regression.windows import Windows
from hci.periods import Period
from hci.review.absorbed import absorbed_trend
from hci.series.filtering import mode_of
from hci.series.index_series import IndexSeries
from hci.series.splicing import SPLICES


def time_dummy(
    sources: Sources,
    *,
    period: Period | None = None,
    base: str | int | None = None,
    artists: str | Sequence[str] | None = None,
    by: str | None = None,
    window: int | None = None,
    splice: Literal["movement", "window", "mean"] | None = None,
    errors: Literal["classical", "robust", "clustered"] | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    prices_are: Literal["hammer", "with-premium"] | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Unpack[FileKeywords],
) -> IndexSeries:
    """Regress log price on the periods and on every feature of the market that all the files have.

    period: splits rows by their date. It is a year for sales by default, and each file of listings is a snapshot.
    base: the period that is 100, or 1000 for listings.
    artists: keep only these.
    by: a field, for a sub-index of each of its values.
    window: fit a regression to each run of this many periods that have prices, so that later periods revise nothing.
    splice: where each window meets the series: at the last shared period ("movement", the default), at the first
        ("window"), or at all of them ("mean").
    errors: "classical", "robust" or "clustered" by id. The default is clustered where ids recur, and else robust.
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods.
    prices_are: whether auction prices are "hammer" or "with-premium", where the headers do not say.
    premiums: your own schedules of buyer's premiums.
    flat_premium: the premium, in per cent, of lots that no schedule covers.
    level: the confidence level of the intervals.
    The other keywords are those of `hci.read`.
    Without `window`, `tables["coefficients"]` holds the characteristics' prices.
    """
    mode = mode_of(smooth)
    check_shared(period, errors, level)
    _check_window(window, splice, errors)
    artists = as_list(artists)
    data = hedonic_sales(load_prices(sources, period, prices_are, premiums, flat_premium, reading), artists)
    if errors == "clustered":
        data.require("id", "--errors clustered")
    items = items_of(data)
    chosen_errors = errors or ("clustered" if items.max() + 1 < len(items) else "robust")

    details = Details()
    model = HedonicModel(data, usable_fields(data, details), items, chosen_errors)
    windows = None if window is None else Windows.of(model, window, splice or "movement")
    if windows is None:
        effects, details.tables["coefficients"], residuals = model.fit(np.arange(len(items)))
    else:
        effects, residuals = windows.fit(np.arange(len(items)))
    position = choose_base(data, effects, base, None, details)
    rows = effects.rows(data.labels, position, level, data.scale)
    warn_if_thin(rows, effects.counts, chosen_errors, details)
    details.findings += link_findings(data, model.fields)
    groups_of_rows = joint_levels(data.rows, linking := linking_fields(data, model.fields))
    details.comparisons, details.fields = Comparisons.of(groups_of_rows, residuals, data.periods), model.fields
    compared = rows["period"][rows["index"].notna()].drop(position).tolist()
    details.findings += absorbed_trend(
        data, [f for f in model.fields if f not in linking], groups_of_rows, compared, linking
    )
    settings = {
        "base": None if base is None else str(base),
        "artists": artists,
        "by": by,
        "window": window,
        "splice": windows and windows.splice,
        "errors": None if windows else chosen_errors,
        "smooth": mode,
        "level": level,
    }
    groups = sub_indices(data, by, lambda own: (windows or model).fit(own)[0], position, level, chosen_errors, details)
    return details.series("time_dummy", data, rows, effects.from_base(data.labels, position), settings, groups)


def _check_window(window: int | None, splice: str | None, errors: str | None) -> None:
    if splice is not None:
        check_choice("--splice", splice, SPLICES)
    if window is None:
        if splice is not None:
            raise InputError("--splice joins windows. Add --window N.")
    elif not isinstance(window, int) or window < 2:
        raise InputError(f"--window is a whole number of periods, 2 or more, not {window}.")
    elif errors is not None:
        raise InputError("With --window, the errors are always clustered by item. Drop --errors.")
