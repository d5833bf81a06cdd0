"""How one fold's model learns from text."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hci.baseline.coded import Coded, Floats
from hci.baseline.encoding import Encoder
from hci.baseline.words import Documents, WordModel, fit_words, held_out_scores
from hci.design import indicators
from hci.hashing import Hashes, buckets_of

_WORD_FOLDS, _CONTROL_BANDS = 10, 16


@dataclass(frozen=True, eq=False)
class Wording:
    """What words are learnt from, by row."""

    documents: Documents
    """Without the rows' prices."""
    times: np.ndarray
    hashes: Hashes

    def take(self, rows: np.ndarray) -> "Wording":
        return Wording(self.documents.take(rows), self.times[rows], self.hashes[rows])

    def learn(self, inputs: Coded, target: Floats, encoder: Encoder) -> tuple[WordModel, Floats]:
        """The model, and each row's held-out score: the trees must meet the score as it will be for a new item."""
        folds, controls = buckets_of(self.hashes) % _WORD_FOLDS, _controls(inputs, encoder)
        scores = held_out_scores(self.documents, target, folds, self.times, controls)
        return fit_words(self.documents, target, self.times, controls), scores


def _controls(inputs: Coded, encoder: Encoder) -> sparse.csr_array:
    """Indicators of every input before the text, with each number cut at its quantiles."""
    blocks = [sparse.csr_array((len(inputs), 0))]
    for position, item in enumerate(encoder.inputs[:-1]):
        values = inputs.column(position)
        levels = values if item.levels else np.searchsorted(np.sort(values), values) * _CONTROL_BANDS // len(values)
        blocks.append(indicators(levels.astype(np.int64), item.levels or _CONTROL_BANDS))
    return sparse.hstack(blocks, format="csr")
