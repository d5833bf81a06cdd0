"""The whole review of a method that was given a `Dataset`: the checks on every period, then those on sales."""

from collections.abc import Sequence

from hci.baseline.coded import Floats
from hci.dataset.dataset import Dataset
from hci.review.doubles import entered_twice
from hci.review.engine import reviewed
from hci.review.evidence import Pull
from hci.review.records import Excess, bundles, quick_resales
from hci.review.support import partial_periods, thin_periods
from hci.series import marks
from hci.series.index_series import IndexSeries


def reviewed_sales(
    series: IndexSeries,
    data: Dataset,
    residuals: Floats | None = None,
    weights: Floats | None = None,
    *,
    pull: Pull = "log",
    fields: Sequence[str] | None = None,
    history: IndexSeries | None = None,
) -> IndexSeries:
    """The arguments are those of `engine.reviewed`."""
    series = reviewed(series, data, residuals, weights, pull=pull, fields=fields, history=history)
    return with_sales_checks(series, data, residuals, weights, pull)


def with_sales_checks(
    series: IndexSeries,
    data: Dataset,
    residuals: Floats | None = None,
    weights: Floats | None = None,
    pull: Pull = "log",
) -> IndexSeries:
    """Thin and partial periods, records entered twice, and, given residuals, bundles and quick resales."""
    found = [*thin_periods(series.rows[~series.has(marks.THIN.code)]), *partial_periods(data), *entered_twice(data)]
    if residuals is not None and not data.listings:
        excess = Excess.of(data, residuals, weights, pull == "bounded")
        found += [*bundles(excess), *quick_resales(excess)]
    shown = {None, *series.rows["period"]}
    return series.with_findings(*(finding for finding in found if finding.period in shown))
