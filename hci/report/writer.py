"""`write_report`: from series to a file."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import hci
from hci.errors import InputError
from hci.forecasting.forecast import LONGEST_HORIZON
from hci.ledger.lookup import SeriesInput, read_series
from hci.methods.catalogue import method_named
from hci.report import artists, evidence, opening, rendering, reviews, sections, wording, worth
from hci.report.charts import Plotter
from hci.report.document import Document, Section
from hci.series.comparison import distinct_names
from hci.series.index_series import IndexSeries
from hci.writing import write_file


def write_report(
    series: SeriesInput | Sequence[SeriesInput],
    out: str | os.PathLike[str],
    *,
    against: Mapping[str, SeriesInput] | None = None,
    title: str | None = None,
    horizon: int = 4,
) -> Path:
    """Write a report as one HTML file that works offline, or as a PDF, by the suffix of `out`.

    It is on the first series, and compares it with any others and those in `against`. A `horizon` of 0 has no forecast.
    The `title` is by default the series' name.
    """
    render = rendering.renderer_for(out, "report")
    if not 0 <= horizon <= LONGEST_HORIZON:
        raise InputError(f"--horizon must be from 0 to {LONGEST_HORIZON:,}, not {horizon}.")
    given = [read_series(one) for one in (series if isinstance(series, list | tuple) else [series])]
    if not given or given[0].rows["index"].isna().all():
        raise InputError("There is nothing to report: the series has no value in any period.")
    given += [read_series(other, name=name) for name, other in (against or {}).items()]
    for one in given:
        if (one.rows["index"] <= 0).any():
            raise InputError(f"'{one.name}' is not always above zero, so a report cannot rebase it. Use `hci compare`.")
    others = dict(zip(distinct_names(given)[1:], given[1:], strict=True))
    write_file(Path(out), render(compose(given[0], others, title, horizon)))
    return Path(out)


def compose(series: IndexSeries, others: Mapping[str, IndexSeries], title: str | None, horizon: int) -> Document:
    plotter, kind = Plotter(series), method_named(series.method).title
    parts = {
        "The index": sections.course(plotter, horizon),
        "Reviews": reviews.listing(series),
        "Sub-indices": sections.sub_indices(plotter),
        "What moved it": sections.drivers(series),
        "Comparisons": sections.comparisons(plotter, others),
        "Constituents": artists.constituents(series),
        "Artists": artists.artist_views(plotter),
        "Accuracy": evidence.accuracy(series),
        "What each field is worth": worth.price_model(series),
        "Rows used and left out": [*reviews.account(series), *evidence.left_out(series)],
        "Further detail": evidence.further_tables(series),
        "Method": evidence.method(series),
    }
    reach = " to ".join(dict.fromkeys(wording.period(plotter.labels[end]) for end in (0, -1)))
    return Document(
        wording.plain(title or series.name or kind),
        f"{kind} \N{MIDDLE DOT} {reach}" if title or series.name else reach,
        opening.headline(series),
        opening.opening(series),
        plotter.controls(),
        [Section(name, blocks) for name, blocks in parts.items() if blocks],
        f"Made with hci {hci.__version__}",
    )
