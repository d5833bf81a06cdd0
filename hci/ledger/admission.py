"""Whether a series may be published under a name that is in use."""

import re

from hci.errors import InputError
from hci.ledger import definition
from hci.ledger.entries import Entries
from hci.markets.table import Source
from hci.series.index_series import IndexSeries


def current_series(entries: Entries) -> IndexSeries:
    """The current definition's values, without their details."""
    return entries.assemble(entries.own(entries.current), entries.latest(entries.made_under(entries.current)))


def check_admissible(entries: Entries, series: IndexSeries) -> None:
    name, old = entries.name, current_series(entries)
    mend = f"publish it under another name, and join the two with `hci series link '{name}' OTHER`"
    if changes := definition.differences(old, series):
        raise InputError(
            f"Not published: '{name}' has another definition. Here {'; '.join(changes)}. To move it, {mend}."
        )
    if base := definition.lost_base(old, series):
        raise InputError(
            f"Not published: '{name}' is based at {base}, and these values are on another scale. "
            f"Run it on all the data with that base (--base {base} or --from {base}), or {mend}."
        )
    # Two fields can share a level's name: an Excellent cut is not an Excellent polish.
    by = next(
        filter(None, (entries.settings(number).get("by") for number in entries.made_under(entries.current))), None
    )
    if by and (series.settings.get("by") or by) != by:
        raise InputError(f"Not published: the sub-indices of '{name}' are by {by}. Publish others under another name.")
    held = {source.period: source.sha256 for source in old.sources}
    for source in filter(_is_unnamed, series.sources):
        if held.get(source.period, source.sha256) != source.sha256:
            raise InputError(
                f"Not published: '{name}' already has a period '{source.period}', from another DataFrame that had no "
                'name. Give each one its date, as in {"2025-01-13": frame}, so that a new period is not a revision.'
            )


def _is_unnamed(source: Source) -> bool:
    """A DataFrame whose period is only its position in the call."""
    return source.path is None and re.fullmatch(r"table \d+", source.period or "") is not None
