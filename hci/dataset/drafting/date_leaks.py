"""Fields that give away the date. A regression cannot tell their effect from that of time, so they take the trend."""

import numpy as np
import pandas as pd

from hci.dataset.drafting import words as say
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.dataset.explained import Codes, Floats, share_explained

_GIVES_AWAY = 0.8
"""Of the variance of the date."""
_AFFORDABLE = 0.1
"""Of the variance of log price: what a narrow category may know beyond a broad one, and still give way to an age."""
_WIDE = 100
_CALENDAR = say.DATE | say.YEAR | say.MONTH | say.QUARTER | {"weekday", "season"}


def leave_out_alone(proposal: Proposal) -> None:
    if (years := proposal.years) is None:
        return
    days, order = pd.factorize(years)[0], np.argsort(years, kind="stable")
    for own in proposal.kept("number", "category"):
        if own.levels < 2 and own.filled.all():
            continue
        if own.words & _CALENDAR and own.words <= _CALENDAR | say.SALE and _turnover(own.codes[order]) < 0.5:
            own.leave_out("It is a part of the date.")
        elif own.kind == "number" and share_explained(years, own.values) > _GIVES_AWAY:
            own.leave_out("It gives away the date.")
        elif own.kind == "number" and own.levels > 5 and share_explained(own.values, groups=days) > 0.99:
            own.leave_out("It is the same for all sales of a day, so it does not describe the item.")
        elif own.kind == "category" and _names_a_time(own, years, order):
            own.leave_out("It gives away the date.")
        elif _turnover(own.filled[order]) < 0.02 and share_explained(years, groups=own.filled.astype(int)) > 0.2:
            own.leave_out("It is filled in for only some of the dates.")


def _turnover(levels: Codes) -> float:
    """How often the level changes from one sale to the next, as a share of how often it would by chance."""
    by_chance = 1 - ((np.bincount(levels) / len(levels)) ** 2).sum()
    return float((levels[1:] != levels[:-1]).mean() / by_chance) if by_chance else 1.0


def _names_a_time(own: Candidate, years: Floats, order: Codes) -> bool:
    """Such as a sale's code. Models that follow one another predict the date too, but several sell side by side."""
    share = share_explained(years, groups=own.codes)
    return share > 0.995 or (share > 0.7 and _turnover(own.codes[order]) < 0.1)


def _with_age(proposal: Proposal) -> list[Floats]:
    """The age field as the index will hold it."""
    if proposal.age is None or proposal.age.reason or proposal.years is None:
        return []
    made = proposal.age.values
    return [made if proposal.sample.options.age == "same-item" else proposal.years - made]


def _share_of_the_rest(years: Floats, numbers: Floats, groups: Codes) -> float:
    """What the numbers explain of the date within the groups."""
    known = np.isfinite(numbers)
    years, numbers, groups = years[known], numbers[known], groups[known]
    rest = 1 - share_explained(years, groups=groups)
    return 1 - (1 - share_explained(years, numbers, groups)) / rest if rest > 1e-6 else 0.0


def leave_out_together(proposal: Proposal) -> None:
    """A year made and a remaining lease, say. The later column goes, and never the age."""
    if (years := proposal.years) is None:
        return
    earlier: list[Candidate] = []
    for own in proposal.kept("number"):
        partners = [(other, other.values) for other in earlier]
        if age := proposal.age:
            partners = [(age, age.values), (age, years - age.values), *partners]
        for other, values in partners:
            if share_explained(years[:20_000], np.column_stack([own.values[:20_000], values[:20_000]])) > _GIVES_AWAY:
                own.leave_out(f"With '{other.header}' it gives away the date.")
                break
        else:
            earlier.append(own)
    if age := proposal.age:  # over a short time, the rounding of a year hides that such a pair gives the date
        for own in earlier:
            if share_explained(own.values, years - age.values) > 0.99:
                own.leave_out(f"It repeats the age that follows from '{age.header}'.")


def leave_out_with_a_category(proposal: Proposal) -> None:
    """Within an address, age is only the date. The category goes if a broader one knows nearly as much."""
    if (years := proposal.years) is None:
        return
    clocks = [*zip(proposal.kept("age"), _with_age(proposal), strict=True)]
    for own, values in [*clocks, *((own, own.values) for own in proposal.kept("number"))]:
        categories = [other for other in proposal.kept("category") if other.levels > 1]
        narrow = [other for other in categories if _share_of_the_rest(years, values, other.codes) > _GIVES_AWAY]
        if not narrow:
            continue
        broad, numbers = [other for other in categories if other not in narrow], proposal.kept("number", "age")
        knows = {other: proposal.price_explained(numbers, other) for other in categories}
        best = max(narrow, key=knows.__getitem__)
        if knows[best] - max((knows[other] for other in broad if other.levels >= 10), default=-1) < _AFFORDABLE:
            for other in narrow:
                other.leave_out(f"With '{own.header}' it gives away the date.")
        else:
            own.leave_out(f"With '{best.header}' it gives away the date.")
            proposal.follows_same_item = own.header


def leave_out_with_the_main_category(proposal: Proposal) -> None:
    """A house number is harmless alone, but with the street it is the address."""
    if (years := proposal.years) is None or (main := proposal.main) is None:
        return
    clocks = [*_with_age(proposal), *(own.values for own in proposal.kept("number"))]
    for own in proposal.kept("category"):
        if own is not main and own.levels > _WIDE:
            joint = pd.factorize(main.codes.astype(np.int64) * len(own.column.counts) + own.codes)[0]
            if any(_share_of_the_rest(years, values, joint) > _GIVES_AWAY for values in clocks):
                own.leave_out(f"With '{main.header}' and the other fields it gives away the date.")
