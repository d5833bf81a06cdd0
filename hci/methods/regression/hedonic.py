"""Log price on a market's characteristics: what the time dummy and double imputation share."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from hci.dataset.dataset import Dataset
from hci.design import indicators
from hci.errors import InputError
from hci.findings import Finding
from hci.methods.regression.absorbing import MAX_TERMS, joint_levels, to_absorb
from hci.methods.regression.characteristics import Terms, all_terms
from hci.methods.regression.effects import Effects
from hci.methods.regression.identification import KNOWN, by_rank
from hci.methods.regression.least_squares import Codes, Fit, Floats, Mask, least_squares
from hci.methods.regression.results import (
    Details,
)
from hci.methods.regression.selection import only
from hci.methods.regression.set_fit import renumbered


def hedonic_sales(data: Dataset, artists: list[str]) -> Dataset:
    data = only(data, "artist", artists, "--artist")
    data.require_periods()
    if data.has("artist") and data.market.fields["artist"].kind == "category":
        return data.with_known_artists()
    return data


def items_of(data: Dataset) -> Codes:
    """A number for each id, and one of its own for each row that has none."""
    ids = data.codes("id") if "id" in data.rows else np.full(len(data.rows), -1)
    return renumbered(np.where(ids < 0, ids.max() + 1 + np.arange(len(ids)), ids))


def usable_fields(data: Dataset, details: Details) -> list[str]:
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
class HedonicModel:
    data: Dataset
    fields: list[str]
    items: Codes
    errors: str

    def columns(self, rows: pd.DataFrame) -> tuple[list[Terms], Codes]:
        """The characteristics' terms, and each row's absorbed group."""
        absorbed = to_absorb(self.data.market, self.fields, rows)
        terms = all_terms(self.data.market, [field for field in self.fields if field not in absorbed], rows)
        self._check_width(terms)
        return terms, joint_levels(rows, absorbed)

    def regression(self, positions: Codes, periods: Codes, count: int) -> tuple[Fit, list[Terms]]:
        """The first `count` columns are the periods."""
        terms, groups = self.columns(rows := self.data.rows.iloc[positions])
        x = sparse.hstack([indicators(periods, count), *(own.columns for own in terms)], format="csr")
        identify = partial(by_rank, sizes=x.power(2).sum(axis=0), periods=count)
        return least_squares(x, np.log(rows["price"].to_numpy()), identify, groups=groups), terms

    def fit(self, positions: Codes) -> tuple[Effects, pd.DataFrame, Floats]:
        """With the table of coefficients, and the residuals."""
        periods, count = self.data.periods[positions], len(self.data.labels)
        fit, terms = self.regression(positions, periods, count)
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
