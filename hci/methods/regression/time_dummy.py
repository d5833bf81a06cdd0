"""The hedonic time-dummy index: log price on the market's characteristics and the periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hci.dataset.dataset import Dataset
from hci.dataset.loading import Sources
from hci.design import indicators
from hci.errors import InputError
from hci.files.locating import Input
from hci.findings import Finding
from hci.methods.regression.absorbing import MAX_TERMS, joint_levels, link_findings, linking_fields, to_absorb
from hci.methods.regression.characteristics import Terms, all_terms
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.effects import Effects
from hci.methods.regression.identification import KNOWN, by_rank
from hci.methods.regression.least_squares import Codes, Floats, Mask, least_squares
from hci.methods.regression.results import (
    Details,
    check_shared,
    choose_base,
    load_prices,
    warn_if_thin,
)
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_fit import renumbered
from hci.methods.regression.sub_indices import sub_indices
from hci.review.absorbed import absorbed_trend
from hci.series.index_series import IndexSeries


def time_dummy(
    sources: Sources,
    *,
    period: str | None = None,
    base: str | int | None = None,
    artists: str | Sequence[str] | None = None,
    by: str | None = None,
    errors: str | None = None,
    prices_are: str | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Any,
) -> IndexSeries:
    """Regress log price on the periods and on every feature of the market that all the files have.

    errors: "classical", "robust" or "clustered" by id. The default is clustered where ids recur, and else robust.
    The other options are those of `hci.sets`. `tables["coefficients"]` holds the characteristics' prices.
    """
    check_shared(period, errors, level)
    artists = as_list(artists)
    data = only(
        load_prices(sources, period, prices_are, premiums, flat_premium, reading), "artist", artists, "--artist"
    )
    data.require_periods()
    if data.has("artist") and data.market.fields["artist"].kind == "category":
        data = data.with_known_artists()
    if errors == "clustered":
        data.require("id", "--errors clustered")
    items = _items(data)
    chosen_errors = errors or ("clustered" if items.max() + 1 < len(items) else "robust")

    details = Details()
    model = _Model(data, _usable_fields(data, details), items, chosen_errors)
    effects, details.tables["coefficients"], residuals = model.fit(np.arange(len(items)))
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
        "errors": chosen_errors,
        "level": level,
    }
    groups = sub_indices(data, by, lambda own: model.fit(own)[0], position, level, chosen_errors, details)
    return details.series("time_dummy", data, rows, effects.from_base(data.labels, position), settings, groups)


def _items(data: Dataset) -> Codes:
    """A number for each id, and one of its own for each row that has none."""
    ids = data.codes("id") if "id" in data.rows else np.full(len(data.rows), -1)
    return renumbered(np.where(ids < 0, ids.max() + 1 + np.arange(len(ids)), ids))


def _usable_fields(data: Dataset, details: Details) -> list[str]:
    fields = []
    for field in data.market.features:
        if field not in data.rows or data.rows[field].nunique(dropna=False) == 1:
            continue
        if not data.has(field):
            details.warn("field-lacking", f"{field} is left out of the model, because not every file has it.")
        elif data.rows[field].groupby(data.periods).nunique(dropna=False).max() == 1:
            details.warn(
                "field-explained",
                f"{field} is left out of the model, because the periods fully explain it. Its effect is in the index.",
            )
        else:
            fields.append(field)
    if fields:
        details.note("fields", f"The model allows for {', '.join(fields)}.")
    elif data.market.texts:
        unread = Finding(
            "only-text",
            "review",
            f"the items are described only by text ({', '.join(data.market.texts)}), which this regression cannot "
            "read. So this is only the geometric mean price, which moves with the mix.",
            "`hci index` and `hci train` learn from text.",
            status="no quality adjustment",
        )
        details.findings += [unread, *(replace(unread, message="", advice="").at(label) for label in data.labels)]
    else:
        details.warn(
            "no-fields",
            "no characteristic could be allowed for, so this is only the geometric mean price, which moves with the "
            "mix.",
            "Describe the items in a market file; `hci market draft FILE` starts one.",
        )
    return fields


@dataclass(frozen=True, eq=False)
class _Model:
    data: Dataset
    fields: list[str]
    items: Codes
    errors: str

    def fit(self, positions: Codes) -> tuple[Effects, pd.DataFrame, Floats]:
        """With the table of coefficients, and the residuals."""
        rows, periods = self.data.rows.iloc[positions], self.data.periods[positions]
        count, absorbed = len(self.data.labels), to_absorb(self.data.market, self.fields, rows)
        terms = all_terms(self.data.market, [field for field in self.fields if field not in absorbed], rows)
        self._check_width(terms)
        x = sparse.hstack([indicators(periods, count), *(own.columns for own in terms)], format="csr")
        groups = joint_levels(rows, absorbed)
        identify = partial(by_rank, sizes=x.power(2).sum(axis=0), periods=count)
        fit = least_squares(x, np.log(rows["price"].to_numpy()), identify, groups=groups)
        covariance, freedom = fit.covariance(self.errors, renumbered(self.items[positions]))
        if self.errors != "classical":
            covariance = covariance + fit.hidden_covariance()
        effects = Effects(
            fit.coefficients[:count],
            covariance[:count, :count],
            freedom,
            fit.links[:count],
            np.bincount(periods, minlength=count),
            errors=self.errors,
        )
        known = fit.links[count:] == KNOWN
        return (
            effects,
            _coefficients(terms, fit.coefficients[count:], covariance.diagonal()[count:], known),
            fit.residuals,
        )

    def _check_width(self, terms: list[Terms]) -> None:
        if (width := sum(len(own.names) for own in terms)) > MAX_TERMS:
            widest = max(terms, key=lambda own: len(own.names)).field
            raise InputError(
                f"{self.data.name}: the characteristics have {width:,} levels, and the limit is {MAX_TERMS:,}. "
                f"Merge rare values of {widest}, or pass --without {widest}."
            )


def _coefficients(terms: list[Terms], values: Floats, variances: Floats, known: Mask) -> pd.DataFrame:
    """Empty where a term cannot be told apart from others."""
    names = pd.DataFrame([(own.field, name) for own in terms for name in own.names], columns=["field", "term"])
    return names.assign(
        coefficient=np.where(known, values, np.nan), se=np.where(known, np.sqrt(np.maximum(variances, 0)), np.nan)
    )
