"""The column from which an item's age follows."""

import numpy as np

from hci.dataset.ages import FIRST_YEAR, decimal_years
from hci.dataset.drafting import words as say
from hci.dataset.drafting.dating import holds_dates, rough_days
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.dataset.explained import Floats

_AGE = {"age", "house", "home", "building", "property", "car", "vehicle", "years", "yrs"}


def choose_age(proposal: Proposal) -> None:
    """Its `numbers` become the years made. Listings keep a plain year, since a snapshot may have no date."""
    if proposal.sample.days is None:
        return
    sold = decimal_years(proposal.sample.days)
    made = {own: years for own in proposal.candidates if (years := _years(own, proposal, sold)) is not None}
    for own, years in made.items():
        if own.kind == "number" and "age" not in own.words:
            strays = np.unique(own.values[np.isnan(years) & (own.values <= 0)])
            own.field = {"kind": "number"} | ({"unknown": [f"{stray:g}" for stray in strays]} if len(strays) else {})
            own.numbers = years
    fitting = [own for own in made if not own.words & say.NOT_MADE]

    def merit(own: Candidate) -> tuple[bool, bool, float]:
        return "age" not in own.words, bool(own.words & say.MADE), round(float(np.isfinite(made[own]).mean()), 1)

    if best := max(fitting, key=merit, default=None):
        best.field, best.numbers, best.reason, proposal.age = {"kind": "age"}, made[best], None, best


def _years(own: Candidate, proposal: Proposal, sold: Floats) -> Floats | None:
    if own.kind != "number":
        if own.kind != "text" or not own.words & say.MADE or not holds_dates(own.header, proposal.sample):
            return None
        return decimal_years(rough_days(own.column, proposal.sample))
    if own.reason or "measured_in" in own.field or not (known := own.values > 0).any():
        return None
    if "age" in own.words and own.words <= _AGE:
        return sold - own.values if np.nanmax(own.values) < FIRST_YEAR else None
    headed_so = bool(own.words & (say.YEAR | say.MADE | say.NOT_MADE | {"date", "created"}))
    plausible = (own.values >= (FIRST_YEAR if headed_so else 1800)) & (own.values <= sold + 5)
    if plausible[known].mean() < (0.9 if headed_so else 0.995) or own.levels < 3:
        return None
    # A column that only repeats the year of the sale is no year made.
    return None if (own.values == np.floor(sold))[known].mean() > 0.95 else np.where(plausible, own.values, np.nan)
