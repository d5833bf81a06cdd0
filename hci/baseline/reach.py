"""Which rows a baseline can price, which may fall back on similar items, and what is said of both."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.dataset.dataset import Dataset, Mask
from hci.errors import InputError, did_you_mean
from hci.findings import Finding, Severity, warning
from hci.markets.table import left_out

WARN_UNSEEN, MANY_UNSEEN, REFUSE_UNSEEN = 0.02, 0.1, 0.5
ALL = "all"
FEW_UNSEEN, FELL_BACK = "few-unseen", "fell-back"
_WITH_LEVELS = ("grade", "category", "traits")
SIZE_MARGIN = 1.5
_REVIEW_PULL = 0.01
_UNSEEN = "the baseline never saw"
_ROLLING = "Where new items keep arriving, use `hci index`, which learns them as they come."


def fall_back_fields(baseline: Baseline, fall_back: str | Sequence[str] | None) -> list[str]:
    """The fields that `--fall-back` names."""
    if not isinstance(fall_back, str | Collection | None):
        raise InputError(f'fall_back takes the names of fields, or "{ALL}", not {fall_back!r}.')
    asked = {fall_back} if isinstance(fall_back, str) else set(fall_back or ())
    fields = [feature.name for feature in baseline.encoder.features if feature.kind in _WITH_LEVELS]
    if strays := sorted(asked - {ALL, *fields}):
        raise InputError(
            f"--fall-back {strays[0]}: the baseline has no such grade or category. "
            f"Use one of: {', '.join([ALL, *fields])}.{did_you_mean(strays[0], fields)}"
        )
    return sorted(fields if ALL in asked else asked)


def unseen_levels(baseline: Baseline, rows: pd.DataFrame, kinds: Collection[str] = _WITH_LEVELS) -> dict[str, Mask]:
    """The rows with a level that the baseline never saw, for each field that has any."""
    encoder = baseline.encoder
    found = {feature.name: encoder.unseen(feature.name, rows) for feature in encoder.features if feature.kind in kinds}
    return {name: mask for name, mask in found.items() if mask.any()}


def within_reach(baseline: Baseline, data: Dataset, fall_back: Collection[str] = ()) -> Dataset:
    """Leave out the rows whose price the model could only guess at."""
    for name in (feature.name for feature in baseline.encoder.features if feature.name not in fall_back):
        data = data.leave_out(baseline.encoder.unseen(name, data.rows), f"whose {name} {_UNSEEN}", name, may_empty=True)
    if unit := baseline.market.unit:
        (low, high), sizes = baseline.manifest["unit_range"], data.rows[unit].to_numpy()
        beyond = (sizes < low / SIZE_MARGIN) | (sizes > high * SIZE_MARGIN)
        reason = f"with {unit} far outside the baseline's {low:g} to {high:g}"
        data = data.leave_out(beyond, reason, unit, may_empty=True)
    # A newer year would be priced as the newest that was seen, and the difference would pass for a rise in prices.
    for name in baseline.market.ages if baseline.market.age == "same-item" else []:
        if baseline.encoder.position(name) is not None:
            newer = data.rows[name] > (newest := baseline.items(name)[name].max())
            data = data.leave_out(newer, f"with {name} after the baseline's newest, {newest:g}", name, may_empty=True)
    return data


def in_known_classes(baseline: Baseline, data: Dataset) -> Dataset:
    """Prices jump at a class's edge, and for an empty class the baseline never saw by how much."""
    scheme, field = baseline.scheme, baseline.market.classes.field
    if not scheme.empty_bands or scheme.edges is None:
        return data
    unknown = np.isin(np.searchsorted(scheme.edges, data.rows[field], side="right"), scheme.empty_bands)
    return data.leave_out(unknown, f"whose class of {field} {_UNSEEN}", field, may_empty=True)


def way_round(baseline: Baseline, rows: pd.DataFrame, fall_back: Collection[str]) -> str:
    """The option that would keep the rows with new levels, or nothing if there are none."""
    options = " ".join(f"--fall-back {name}" for name in unseen_levels(baseline, rows) if name not in fall_back)
    return options and f"To price rows with a new level from similar items, pass {options}."


def lost_rows(baseline: Baseline, offered: Dataset, known: Dataset, fall_back: Collection[str]) -> list[Finding]:
    """Refuses if most rows are lost."""
    if not (lost := len(offered.rows) - len(known.rows)):
        return []
    share, advice = lost / len(offered.rows), way_round(baseline, offered.rows, fall_back)
    figures = {"share": share, "rows": lost}
    if share <= WARN_UNSEEN:
        seen = f"{offered.name}: the index leaves out {lost:,} of its rows, which are unlike any in the baseline."
        return [Finding(FEW_UNSEEN, "note", seen, advice, figures=figures)] if advice else []
    causes = "; ".join(map(str, left_out(pd.concat(known.dropped[len(offered.dropped) :]))))
    seen = f"{offered.name}: {share:.1%} of its rows are unlike any in the baseline: {causes}."
    advice = f"{advice} {_ROLLING}".strip() if share > MANY_UNSEEN else advice
    if share > REFUSE_UNSEEN:
        raise InputError(f"{seen} Train a baseline that covers them, or one --without that field. {advice}")
    return [warning("unseen", f"{seen} The index leaves them out.", advice, figures=figures)]


def fallen_back(baseline: Baseline, data: Dataset, log_ratios: Floats | None = None) -> Iterator[Finding]:
    """Count, for each period, the rows that were priced from similar items.

    What a new level is itself worth counts as a change in price. The `log_ratios` of price to model show how much.
    """
    unseen = unseen_levels(baseline, data.rows)
    fell = np.any([np.zeros(len(data.rows), bool), *unseen.values()], axis=0)
    for period in np.unique(data.periods[fell]):
        within = data.periods == period
        own, label = fell & within, data.labels[period] if data.period else None
        count, share = int(own.sum()), float(own.sum() / within.sum())
        fields = {name: int((mask & own).sum()) for name, mask in unseen.items() if (mask & own).any()}
        figures = {"rows": count, "share": share, "fields": fields}
        seen = (
            f"{label or data.name}: {count:,} of {within.sum():,} rows ({share:.1%}) have a level that {_UNSEEN}, and "
            f"were priced from similar items: {', '.join(f'{name} in {rows:,}' for name, rows in fields.items())}."
        )
        severity: Severity = "warning" if share > WARN_UNSEEN else "note"
        advice = status = ""
        if log_ratios is not None:
            pull = float(np.expm1(log_ratios[within].mean() - log_ratios[within & ~fell].mean())) if share < 1 else None
            figures["pull"] = pull
            seen += "" if pull is None else f" They move the period's prices by about {pull:+.1%}."
            if pull is None or share > REFUSE_UNSEEN or abs(pull) > _REVIEW_PULL:
                severity, advice = (
                    "review",
                    f"That may be the worth of the new levels, and no change in price. {_ROLLING}",
                )
            status = "" if severity == "note" else f"{share:.0%} priced from similar items"
        yield Finding(FELL_BACK, severity, seen, advice, status, label, figures=figures, rows=data.lines_by_file(own))
