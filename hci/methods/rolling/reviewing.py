"""The review of a rolling index. Each period is judged on the window that added it, so its status never changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hci.dataset.dataset import Dataset
from hci.findings import Finding
from hci.methods.regression.absorbing import joint_levels, link_findings
from hci.methods.rolling.window import MOST_LEVELS, Fitted, Model
from hci.review.absorbed import absorbed_trend
from hci.review.digesting import digest_of
from hci.review.engine import with_digests
from hci.review.evidence import evidence_of
from hci.review.sales import with_sales_checks
from hci.series.index_series import IndexSeries


def with_evidence(series: IndexSeries, data: Dataset, model: Model, fits: Sequence[Fitted]) -> IndexSeries:
    """The checks that need the rows, and the digests from which `review.engine.review` makes the others."""
    residuals, weights, digests = np.full(len(data.rows), np.nan), np.ones(len(data.rows)), {}
    for fit in fits:
        for label in fit.added:
            span = data.span(position := data.labels.index(label))
            own = (fit.positions >= span.start) & (fit.positions < span.stop)
            residuals[fit.positions[own]], weights[fit.positions[own]] = fit.residuals[own], fit.weights[own]
            evidence = evidence_of(data, position, residuals[span], weights[span])
            robust = model.robust and fit.boosted
            digests[label] = digest_of(replace(evidence, pull="bounded" if robust else "log", fields=fit.fields)).text()
    found = [finding for fit in fits if fit.added for finding in _of_window(data, model, fit)]
    checked = with_sales_checks(series, data, residuals if digests else None, weights)
    return with_digests(checked.with_findings(*found), digests)


def _of_window(data: Dataset, model: Model, fit: Fitted) -> Iterator[Finding]:
    own, absorbed = data.take(np.sort(fit.positions)), [field for field in fit.fields if field == model.absorb]
    controls = [field for field in fit.fields if field in data.market.features and field not in absorbed]
    whole = [field for field in controls if own.rows[field].nunique() <= MOST_LEVELS]
    yield from (finding for finding in link_findings(own, absorbed + whole) if finding.period in fit.added)
    yield from absorbed_trend(own, controls, joint_levels(own.rows, absorbed) if absorbed else None, fit.added)
