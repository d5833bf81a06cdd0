"""What a publish did."""

from dataclasses import dataclass

import pandas as pd

from hci.findings import Finding, sentences
from hci.ledger.revisions import KEPT, NEW, REVISED, SAME
from hci.series.index_series import WHOLE

BEFORE_LINK = "before the link"
_EXAMPLES = 5
_WORDS = {NEW: "new", REVISED: "revised", KEPT: "left as published", SAME: "already there", BEFORE_LINK: BEFORE_LINK}


@dataclass(frozen=True, eq=False)
class Receipt:
    name: str
    rows: pd.DataFrame
    """For each value offered or imputed from one, on the published scale: `period`, `group`, `index`, `lower`, `upper`,
    the value that it `was`, and its `outcome`: "new", "revised", "kept" (the published value stands), "same" or
    "before the link"."""
    factor: float = 1.0
    """What the method's values are multiplied by, since the series was last linked."""
    findings: tuple[Finding, ...] = ()
    """The seams and splices at the values that were recorded."""
    reviews: tuple[Finding, ...] = ()
    """The series' reviews that nobody has accepted."""
    accepted: tuple[Finding, ...] = ()
    """The acceptances of the series' reviews, whether made now or earlier."""

    @property
    def summary(self) -> str:
        whole = self.rows["group"] == WHOLE
        parts = f" Sub-index values: {_tally(self.rows[~whole])}." if not whole.all() else ""
        if self.reviews:
            parts += f" Open reviews: {len(self.reviews):,}."
        if not self.rows["outcome"].isin([NEW, REVISED]).any():
            return f"'{self.name}' is unchanged. Periods: {_tally(self.rows[whole])}.{parts}"
        return f"Published to '{self.name}'. Periods: {_tally(self.rows[whole])}.{parts}"

    @property
    def notes(self) -> tuple[str, ...]:
        linked, notes = self._whole(NEW, REVISED, SAME).dropna(subset="index"), sentences(self.findings, "note")
        if self.factor == 1 or linked.empty:
            return notes
        period, value = linked.iloc[-1][["period", "index"]]
        return (
            *notes,
            f"'{self.name}' is linked, so it has these values times {self.factor:.6f}: {value:.2f} for {period}.",
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Wherever the ledger now differs from what it held, or from what the method gave."""
        warnings = []
        if len(revised := self._whole(REVISED)):
            warnings.append(f"published values were revised: {_examples(revised, 'to')}.")
        if len(kept := self._whole(KEPT)):
            warnings.append(
                f"published values stand although this run differs: {_examples(kept, 'against')}. The revision rule "
                "does not replace them, or they have no interval to be judged by; --force REASON would."
            )
        return (*warnings, *sentences(self.findings, "warning", "review"))

    def _whole(self, *outcomes: str) -> pd.DataFrame:
        return self.rows[(self.rows["group"] == WHOLE) & self.rows["outcome"].isin(outcomes)]


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["outcome"].value_counts()
    return ", ".join(f"{counts[outcome]:,} {words}" for outcome, words in _WORDS.items() if outcome in counts)


def _examples(rows: pd.DataFrame, word: str) -> str:
    latest = rows.tail(_EXAMPLES)
    was, now = (latest[column].map("{:.2f}".format).replace("nan", "no value") for column in ("was", "index"))
    more = f", and {len(rows) - _EXAMPLES:,} earlier" if len(rows) > _EXAMPLES else ""
    return ", ".join(latest["period"] + " (" + was + f" {word} " + now + ")") + more
