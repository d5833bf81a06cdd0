"""Each segment's factor weights through time: the user's own, or calibrated on the evidence so far."""

from collections import deque
from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hci.errors import InputError, check_choice
from hci.files.spelling import key
from hci.methods.artists.calibration import calibrate, moments
from hci.methods.artists.factors import FACTORS, rescaled, standardise
from hci.methods.artists.panel import Floats, Positions

Weights = Literal["calibrated", "equal"] | Mapping[str, float]
HERITAGE = ("HERITAGE", "BLUE", "Blue chip", "H.IDX-HERITAGE", "H.IDX-BLUE")
EVIDENCE_QUARTERS = 40
LEAST_PEERS = 3


def fixed_weights(weights: Weights) -> Floats | None:
    """The user's weight for each factor, or None where they are to be calibrated."""
    if isinstance(weights, str):
        check_choice("--weights", weights, ("calibrated", "equal"))
        return None if weights == "calibrated" else np.ones(len(FACTORS))
    for factor in weights:
        check_choice("A factor in --weights", factor, FACTORS)
    fixed = np.array([weights.get(factor, 0) for factor in FACTORS], np.float64)
    if not (np.isfinite(fixed).all() and fixed.min() >= 0 and fixed.sum() > 0):
        raise InputError("--weights must be numbers from 0 up, and not all 0, such as velocity=0.6,liquidity=0.4.")
    return fixed


class SegmentWeights:
    def __init__(self, segments: list[str], fixed: Floats | None, heritage: tuple[str, ...]) -> None:
        named = {key(name) for name in (*HERITAGE, *heritage)}
        self._heritage = [key(segment) in named for segment in segments]
        self._fixed = fixed
        self._at_hand = np.zeros((len(segments), len(FACTORS)), bool)
        self._evidence: deque[tuple[Floats, Positions]] = deque(maxlen=EVIDENCE_QUARTERS)
        self.weights = np.full(self._at_hand.shape, np.nan)
        """A row for each segment; NaN until it has an artist."""
        self.pairs = np.zeros(len(segments), np.int64)
        """How many pairs of a score and its following return lie behind each row."""

    def learn(self, segment: Positions, factors: Floats, returns: Floats) -> None:
        """Take in one quarter's factors and the returns that followed them."""
        returns = standardise(returns, segment)
        known = ~np.isnan(returns)
        pairs = np.bincount(segment[known], minlength=len(self.pairs))
        pairs[pairs < LEAST_PEERS] = 0
        products = np.zeros((len(pairs), len(FACTORS) + 1, len(FACTORS) + 1))
        for own in np.flatnonzero(pairs):
            chosen = known & (segment == own)
            products[own] = moments(factors[chosen], returns[chosen])
        self._evidence.append((products, pairs))

    def update(self, segment: Positions, factors: Floats, quarter_end: bool) -> None:
        """Set every segment's weights at a quarter's end, and a new segment's at once."""
        np.logical_or.at(self._at_hand, segment, ~np.isnan(factors))
        due = self._at_hand.any(axis=1) & (quarter_end | np.isnan(self.weights[:, 0]))
        weights, pairs = self.weights.copy(), self.pairs.copy()  # earlier months keep theirs
        for own in np.flatnonzero(due).tolist():
            weights[own], pairs[own] = self._choose(own, self._at_hand[own])
        self.weights, self.pairs = weights, pairs

    def _choose(self, segment: int, at_hand: NDArray[np.bool_]) -> tuple[Floats, int]:
        if self._fixed is not None:
            return rescaled(self._fixed, np.where(at_hand, 0, np.nan)[None])[0], 0
        products = sum((products[segment] for products, _ in self._evidence), np.zeros((len(FACTORS) + 1,) * 2))
        pairs = sum(int(pairs[segment]) for _, pairs in self._evidence)
        return calibrate(products, pairs, at_hand, self._heritage[segment]), pairs
