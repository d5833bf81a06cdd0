"""`hammer_scores` and `hammer_parts`: one month's scores, and what one artist's rests on."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from hci.dataset.loading import Sources
from hci.errors import InputError, did_you_mean
from hci.files.locating import Input
from hci.findings import note
from hci.methods.artists.factors import FACTORS, PARTS, SCARCE, rescaled
from hci.methods.artists.facts import name_key
from hci.methods.artists.keywords import ScoreKeywords
from hci.methods.artists.panel import Panel
from hci.methods.artists.sales import month_label, parse_month
from hci.methods.artists.scoring import Scorer, Scores
from hci.methods.artists.weights import Weights


def hammer_scores(
    sources: Sources,
    *,
    month: str | None = None,
    facts: Input | Sequence[Input] | None = None,
    weights: Weights = "calibrated",
    **options: Unpack[ScoreKeywords],
) -> pd.DataFrame:
    """The Hammer Score of every artist with a sale in the 24 months to `month`, best first within each segment.

    A score runs from 0 to 100, a factor is in standard deviations from the segment's mean, and `rests_on` and
    `missing` name the parts at hand and the factors that are not. `attrs` holds `notes`, `warnings` and `sources`.
    `facts`, `weights` and the other options are those of `hammer`.
    """
    wanted = parse_month("--month", month)
    scorer = Scorer(sources, facts, weights, **options)
    scores = scorer.month(wanted)
    order = np.lexsort((-scores.score, scorer.panel.segment_of[scores.members]))
    table = score_table(scorer.panel, scores).iloc[order].reset_index(drop=True)
    when = note("month", f"Scores at the end of {month_label(scores.month)}.")
    return scorer.sales.annotate(table, [*scorer.findings(scores), when])


def hammer_parts(
    sources: Sources,
    *,
    artist: str,
    month: str | None = None,
    facts: Input | Sequence[Input] | None = None,
    weights: Weights = "calibrated",
    **options: Unpack[ScoreKeywords],
) -> pd.DataFrame:
    """One artist's score taken apart: a row for each part of each factor, with what it is or why it is missing.

    `peers` counts the segment's artists who have the part. `month`, `facts`, `weights` and the other options are those
    of `hammer_scores`.
    """
    wanted = parse_month("--month", month)
    scorer = Scorer(sources, facts, weights, **options)
    sales, panel = scorer.sales, scorer.panel
    named = np.flatnonzero(sales.artists.map(name_key) == name_key(artist))
    if not len(named):
        hint = did_you_mean(artist, sales.artists) or did_you_mean(artist.upper(), sales.artists)
        raise InputError(f"{sales.name}: has no artist {artist!r}.{hint or ' `hci artist-prices` lists the names.'}")
    scores = scorer.month(wanted)
    rows = np.flatnonzero(np.isin(panel.artist_of[scores.members], named))
    when = month_label(scores.month)
    if not len(rows):
        raise InputError(f"{sales.name}: {artist} sold nothing in the 24 months to {when}. Choose another --month.")
    summaries = [
        f"{row.artist} ({row.segment}) scores {row.score:.1f} at the end of {when}, on {row.lots:,} lots in 24 months."
        for row in score_table(panel, scores).iloc[rows].itertuples()
    ]
    parts = pd.concat([_parts(panel, scores, row) for row in rows.tolist()], ignore_index=True)
    return sales.annotate(parts, [*scorer.findings(scores), *(note("score", text) for text in summaries)])


def score_table(panel: Panel, scores: Scores) -> pd.DataFrame:
    """A row for each of `scores.members`."""
    return pd.DataFrame(
        {
            **panel.names(scores.members),
            "score": scores.score,
            **dict(zip(FACTORS, scores.factors.T, strict=True)),
            "lots": scores.lots,
            "rests_on": _listed(list(PARTS), ~np.isnan(np.column_stack([scores.parts[name] for name in PARTS]))),
            "missing": _listed(FACTORS, np.isnan(scores.factors)),
        }
    )


def _listed(names: Sequence[str], marks: np.ndarray) -> pd.Index:
    """The marked names of each row, as text."""
    patterns, pattern = np.unique(marks @ (1 << np.arange(len(names))), return_inverse=True)
    lists = [", ".join(name for bit, name in enumerate(names) if bits >> bit & 1) for bits in patterns]
    return pd.Index(lists, dtype="str")[pattern]


def _parts(panel: Panel, scores: Scores, row: int) -> pd.DataFrame:
    segment = panel.segment_of[scores.members]
    factors = dict(zip(FACTORS, scores.factors[row], strict=True))
    weights = dict(zip(FACTORS, rescaled(scores.weights[segment[row]], scores.factors[[row]])[0], strict=True))
    rows = []
    for name, part in PARTS.items():
        value = scores.parts[name][row]
        scarce = f"; under {SCARCE:.0%}, so rarity is the maximum" if name == "circulation" and value < SCARCE else ""
        rows.append(
            {
                **{column: names[0] for column, names in panel.names(scores.members[[row]]).items()},
                "score": scores.score[row],
                "factor": part.factor,
                "factor_score": factors[part.factor],
                "weight": weights[part.factor],
                "part": name,
                "value": value,
                "standardised": scores.standardised[name][row],
                "peers": int((~np.isnan(scores.parts[name][segment == segment[row]])).sum()),
                "basis": f"missing: needs {part.needs}" if np.isnan(value) else part.meaning + scarce,
            }
        )
    return pd.DataFrame(rows)
