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
_ROWS, _FEW_ROWS = 5_000, 500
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
        elif own.words & _MONEY or _states_money(own, prices) or _is_like_the_price(own.values, prices):
            own.leave_out("It is another price.")
        elif _rises_with(own.values[:_ROWS], prices[:_ROWS]) or _bands(own, prices) or _is_logged(own.values, prices):
            own.leave_out(_DERIVED)
    _leave_out_combinations(proposal)


def _states_money(own: Candidate, prices: Floats) -> bool:
    """Three letters of a header may be a currency's code by chance."""
    coded = split_currency(own.header)[1] and share_explained(np.log(prices), _logs(own.values)) > 0.5
    return bool(coded) or has_currency_signs(own.column)


def _logs(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _is_like_the_price(values: Floats, prices: Floats) -> bool:
    """Of the price's size, and in proportion to it."""
    ratios = _logs(values) - np.log(prices)
    known = np.isfinite(ratios)
    if known.sum() < 20:
        return False
    return bool(abs(np.median(ratios[known])) < np.log(3) and ratios[known].var() < 0.3 * np.log(prices[known]).var())


def _is_logged(values: Floats, prices: Floats) -> bool:
    return _is_like_the_price(np.exp(np.clip(values, -50, 50)), prices)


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
    """Two numbers that give the price exactly: an area and a price per area, or an asking price and a discount."""
    prices = proposal.prices[:_FEW_ROWS]
    numbers = [own for own in proposal.candidates if own.numbers is not None and own.levels > 2]
    offers = [own for own in numbers if own.reason and _is_like_the_price(own.values, proposal.prices)]
    # Of such a pair, the one that was worked out follows the market's trend, or else has the more values.
    suspects = sorted((own for own in numbers if not own.reason), key=lambda own: (_trend(own, proposal), own.levels))
    while suspects:
        own = suspects.pop()
        if any(
            _give_the_price(own.values[:_FEW_ROWS], other.values[:_FEW_ROWS], prices) for other in [*suspects, *offers]
        ):
            own.leave_out(_DERIVED)


def _give_the_price(own: Floats, other: Floats, prices: Floats) -> bool:
    with np.errstate(all="ignore"):
        factors = [own, 1 / own, 1 + own, 1 - own, 1 + own / 100, 1 - own / 100]
        guesses = [other + own, other - own, *(other * factor for factor in factors)]
        return min(_mismatch(guess, prices) for guess in guesses) < 0.01 < _mismatch(other, prices) / 3


def _trend(own: Candidate, proposal: Proposal) -> float:
    return 0 if proposal.years is None else round(share_explained(proposal.years[:_ROWS], own.values[:_ROWS]), 2)


def _mismatch(guess: Floats, prices: Floats) -> float:
    """The range of the log ratio of the guess to the price, without a twentieth of the rows at either end."""
    ratios = _logs(guess) - np.log(prices)
    ratios = np.sort(ratios[np.isfinite(ratios)])
    return float(ratios[len(ratios) * 19 // 20] - ratios[len(ratios) // 20]) if len(ratios) >= 20 else np.inf
