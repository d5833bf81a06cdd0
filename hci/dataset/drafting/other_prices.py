"""Other prices, and fields worked out from the price. They rise with the market, and would hide that it rose."""

import numpy as np
import pandas as pd

from hci.dataset.drafting import words as say
from hci.dataset.drafting.pricing import has_currency_signs
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.dataset.explained import Floats, share_explained
from hci.files.money import split_currency

_MONEY = (
    say.PRICE
    | say.MONEY - {"total"}
    | say.NOT_PAID - {"low", "high", "lowest", "highest", "min", "max", "start", "starting", "original", "previous"}
    | {"hammer", "paid", "premium", "ask", "asking", "psf", "psm", "rent"}
) - {"prev", "prior", "average", "avg", "median", "opening", "estimated"}
_RATES = {"exchange", "fx", "cpi", "inflation", "interest"}
_ROWS = 5_000
_DERIVED = "It is worked out from the price."


def leave_out(proposal: Proposal) -> None:
    prices = proposal.prices
    for own in proposal.kept():
        if own.kind != "number":
            if own.words & (say.PRICE | {"estimate", "estimates"}) or (own.kind == "category" and _bands(own, prices)):
                own.leave_out("It is another price, or a band of prices.")
        elif own.words & _RATES:
            own.leave_out("It describes the economy, not the item.")
        elif own.levels <= 2:
            continue
        elif own.words & _MONEY or _states_money(own) or _is_like_the_price(own.values, prices):
            own.leave_out("It is another price.")
        elif _rises_with(own.values[:_ROWS], prices[:_ROWS]) or _bands(own, prices):
            own.leave_out(_DERIVED)
    _leave_out_combinations(proposal)


def _states_money(own: Candidate) -> bool:
    return bool(split_currency(own.header)[1]) or has_currency_signs(own.column)


def _logs(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _is_like_the_price(values: Floats, prices: Floats) -> bool:
    """Of the price's size, and in proportion to it."""
    ratios = _logs(values) - np.log(prices)
    known = np.isfinite(ratios)
    if known.sum() < 20:
        return False
    return bool(abs(np.median(ratios[known])) < np.log(3) and ratios[known].var() < 0.3 * np.log(prices[known]).var())


def _rises_with(values: Floats, prices: Floats) -> bool:
    """In the very order of the prices, as their logarithm or a fee is."""
    ranks = pd.DataFrame({"values": values, "prices": prices}).dropna().rank().to_numpy()
    return share_explained(ranks[:, 1], ranks[:, 0]) > 0.9995


def _bands(own: Candidate, prices: Floats) -> bool:
    """Its levels cut the range of prices into pieces that touch."""
    if not 2 <= own.levels <= 20 or own.filled.sum() < 20 * own.levels:
        return False
    ends = pd.Series(np.log(prices[own.filled])).groupby(own.codes[own.filled]).agg(["min", "max"]).sort_values("min")
    gaps, widths = ends["min"].to_numpy()[1:] - ends["max"].to_numpy()[:-1], ends["max"] - ends["min"]
    return bool((gaps >= 0).all() and np.median(gaps) < 0.05 * widths.median())


def _leave_out_combinations(proposal: Proposal) -> None:
    """Two numbers that give the price exactly, such as an area and a price per area. The finer one was worked out."""
    prices = proposal.prices[:_ROWS]
    numbers = [own for own in proposal.candidates if own.numbers is not None and own.levels > 2]
    for own in sorted(proposal.kept("number"), key=lambda own: (-_follows_trend(own, proposal), -own.levels)):
        mine = own.values[:_ROWS]
        for other in (other for other in numbers if other is not own and other.reason != _DERIVED):
            theirs = other.values[:_ROWS]
            with np.errstate(all="ignore"):
                guesses = [mine * theirs, theirs / mine, theirs * (1 + mine / 100), theirs * (1 - mine / 100)]
                guesses += [theirs + mine, theirs - mine]
            spread = _mismatch(theirs, prices)
            if (
                own.levels > 2
                and np.isfinite(spread)
                and spread > 0.01
                and min(_mismatch(g, prices) for g in guesses) < 0.003
            ):
                own.leave_out(_DERIVED)
                break


def _follows_trend(own: Candidate, proposal: Proposal) -> float:
    return 0 if proposal.years is None else round(share_explained(proposal.years[:_ROWS], own.values[:_ROWS]), 2)


def _mismatch(guess: Floats, prices: Floats) -> float:
    """How far the guess is from a fixed multiple of the price, in all but a tenth of the rows."""
    ratios = _logs(guess[:500]) - np.log(prices[:500])
    ratios = np.sort(ratios[np.isfinite(ratios)])
    return float(ratios[len(ratios) * 19 // 20] - ratios[len(ratios) // 20]) / 3 if len(ratios) >= 20 else np.inf
