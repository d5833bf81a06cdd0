"""From parts to factors to a score, always against the other artists of the same segment."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hci.methods.artists.panel import Floats, Positions

FACTORS = ("velocity", "rarity", "liquidity", "momentum", "institutional")
CAP = 3.0
MOMENTUM_CAP = 2.0
SCARCE = 0.03


@dataclass(frozen=True)
class Part:
    factor: str
    meaning: str
    needs: str
    scale: Callable[[Floats], Floats] = np.positive
    """Makes more mean better, and evens out counts."""
    cap: float = CAP


PARTS = {
    "trend": Part("velocity", "yearly trend against the segment over 24 months, shrunk", "sales in two of 24 months"),
    "catalogue": Part("rarity", "share of works catalogued", "the fact catalogue_completeness"),
    "held": Part("rarity", "share of works held by institutions", "the fact institutional_share"),
    "circulation": Part("rarity", "five years' lots over known works", "the fact known_works", lambda x: -np.log(x)),
    "lots_a_year": Part("liquidity", "lots sold in 12 months", "sales", np.log1p),
    "bidders": Part("liquidity", "bidders per lot", "bidders in the sales or the facts"),
    "days_to_sale": Part(
        "liquidity", "days to sell a high-value lot", "days_to_sale in the sales or the facts", lambda x: -np.log1p(x)
    ),
    "sell_through": Part("liquidity", "share of lots that sold", "unsold lots in the segment's records"),
    "excess_return": Part(
        "momentum",
        "12-month log return less beta times the market's",
        "a sale in the last 12 months and one before",
        cap=MOMENTUM_CAP,
    ),
    "acquisitions": Part(
        "institutional", "museum acquisitions, halved every decade", "the fact acquisitions", np.log1p
    ),
    "retrospectives": Part("institutional", "retrospectives, halved every decade", "the fact retrospectives", np.log1p),
    "guarantees": Part("institutional", "share of lots guaranteed", "guarantee in the sales, or guarantee_share"),
    "gallery_tier": Part("institutional", "gallery tier, where 1 is the best", "the fact gallery_tier", np.negative),
}


def standardise(values: Floats, segment: Positions, cap: float = CAP) -> Floats:
    """Standard deviations from the segment's mean, capped. An artist with no peer to differ from gets 0.

    >>> standardise(np.array([1.0, 2.0, 3.0, np.nan, 50.0]), np.array([0, 0, 0, 0, 1]))
    array([-1.,  0.,  1., nan,  0.])
    """
    known = ~np.isnan(values)
    own, group = values[known], segment[known]
    count = np.bincount(group)[group]
    apart = own - np.bincount(group, own)[group] / count
    spread = np.sqrt(np.bincount(group, apart**2)[group] / np.maximum(count - 1, 1))
    scores = np.full(len(values), np.nan)
    # Values that differ only by rounding do not differ.
    scores[known] = np.clip(apart / np.where(spread > 1e-9, spread, np.inf), -cap, cap) + 0.0
    return scores


def standardise_parts(parts: Mapping[str, Floats], segment: Positions) -> dict[str, Floats]:
    return {name: standardise(part.scale(parts[name]), segment, part.cap) for name, part in PARTS.items()}


def factors_of(standardised: Mapping[str, Floats], circulation: Floats) -> Floats:
    """A column for each factor: the mean of its parts at hand."""
    columns = {}
    for factor in FACTORS:
        own = np.column_stack([standardised[name] for name, part in PARTS.items() if part.factor == factor])
        columns[factor] = _mean_at_hand(own, np.ones(own.shape))
    columns["rarity"][circulation < SCARCE] = CAP
    return np.column_stack(list(columns.values()))


def rescaled(weights: Floats, values: Floats) -> Floats:
    """Each row's weights over the values at hand, summing to 1; NaN where no value at hand has any weight."""
    at_hand = np.where(np.isnan(values), 0, weights)
    total = at_hand.sum(axis=1, keepdims=True)
    return np.asarray(at_hand / np.where(total > 0, total, np.nan))


def score_of(factors: Floats, weights: Floats) -> Floats:
    """From 0 to 100, where 50 is the segment's average.

    >>> score_of(np.array([[1.0, np.nan, -1.0], [1.0, np.nan, np.nan]]), np.array([0.2, 0.6, 0.2])).round(1)
    array([50. , 84.1])
    """
    return np.asarray(100 * ndtr(_mean_at_hand(factors, weights)))


def _mean_at_hand(values: Floats, weights: Floats) -> Floats:
    return np.asarray((rescaled(weights, values) * np.nan_to_num(values)).sum(axis=1))
