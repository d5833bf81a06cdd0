"""The report's section on the price model: what each field is worth, and how even its values are."""

from contextlib import suppress

import pandas as pd

from hci.baseline.frozen import load
from hci.errors import InputError
from hci.report import wording
from hci.report.document import Block, Text
from hci.series.index_series import IndexSeries
from hci.tracking.store import is_address

_HEADERS = {"median_ratio": "median ratio", "cod": "COD", "prd": "PRD", "prb": "PRB"}


def price_model(series: IndexSeries) -> list[Block]:
    worth, study = _tables(series)
    blocks: list[Block] = []
    if len(worth):
        blocks += [
            Text(
                "The premium of each level over the typical one, by the price model, with the other fields unchanged."
            ),
            wording.table("", wording.filled(worth), {"premium": _premium}, bars="premium", printed=60),
        ]
    if len(study):
        formats = dict.fromkeys(_HEADERS.values(), lambda figure: wording.number(figure, 3))
        blocks += [
            wording.table("Ratio study, on items held out", study.rename(columns=_HEADERS), formats),
            Text(
                "The ratio is value over price. COD is its mean deviation from the median, in per cent. A PRD over 1, "
                "or a PRB under 0, means that dear items are valued low against cheap ones.",
                "small",
            ),
        ]
    return blocks


def _premium(percent: float) -> str:
    return f"{wording.number(percent, 1, '+')}%"


def _tables(series: IndexSeries) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A baseline of release 0.2 or earlier did not store them, so they are worked out if its folder is still there."""
    about, location = series.baseline or {}, series.settings.get("baseline")
    if about and "worth" not in about and location and not is_address(location):
        with suppress(InputError):
            if (baseline := load(location)).id == about["id"]:
                return baseline.worth, baseline.ratio_study
    return pd.DataFrame(about.get("worth", [])), pd.DataFrame(about.get("ratio_study", []))
