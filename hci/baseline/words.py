"""Learning a price from words: TF-IDF and a ridge regression, frozen as one weight for each term."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.giveaways import dated_terms, without_prices
from hci.baseline.terms import terms_of, tokens_of
from hci.hashing import Hashes, hash_text

if TYPE_CHECKING:
    from scipy import sparse

Floats = NDArray[np.float64]
_LEAST_ROWS = 2
_MAX_TERMS = 100_000
_PENALTY = 0.5
_CONTROL_SCALE = 0.2
"""About the weight of a few words."""


@dataclass(frozen=True, eq=False)
class Documents:
    """Which terms each row's texts hold."""

    holds: "sparse.csr_array"
    terms: pd.Index
    """Sorted, so that a row's terms are summed in one order whatever the other rows are."""

    @classmethod
    def of(cls, texts: pd.DataFrame, prices: Floats | None = None) -> "Documents":
        """The columns of a row make one document. To train on, give `prices`, so that they are kept out of it."""
        from scipy import sparse  # slow to import, and most baselines have no text

        held: list[set[str]] = [set() for _ in range(len(texts))]
        for field, (_, column) in enumerate(texts.items()):
            for own, terms in zip(held, _terms_by_row(column, field, prices), strict=True):
                own |= terms
        places, names = pd.factorize(np.array(list(chain.from_iterable(held)), object), sort=True)
        starts = np.cumsum([0, *map(len, held)], dtype=np.int32)
        holds = sparse.csr_array((np.ones(len(places)), places.astype(np.int32), starts), (len(held), len(names)))
        return cls(holds.sorted_indices(), pd.Index(names, dtype=object))

    @classmethod
    def distinct(cls, texts: pd.DataFrame) -> tuple[NDArray[np.int32], "Documents"]:
        """Each row's place among the distinct documents, and those."""
        codes = np.column_stack([pd.factorize(column)[0] for _, column in texts.items()])
        _, examples, places = np.unique(codes, axis=0, return_index=True, return_inverse=True)
        return places.astype(np.int32), cls.of(texts.iloc[examples])

    def __len__(self) -> int:
        return self.holds.shape[0]

    def take(self, rows: NDArray) -> "Documents":
        return Documents(self.holds[rows], self.terms)

    def hashes(self) -> Hashes:
        """The sum of the hashes of each row's terms."""
        totals = np.append(np.uint64(0), np.cumsum(hash_text(self.terms.tolist())[self.holds.indices], dtype=np.uint64))
        return np.diff(totals[self.holds.indptr])


def _terms_by_row(column: pd.Series, field: int, prices: Floats | None) -> list[set[str]]:
    """A term counts twice: as itself, and with its field's number, since a word weighs more in a title."""
    codes, cells = pd.factorize(column)
    split = [*(tokens_of(str(cell)) for cell in cells), []]
    tokens = [split[code] for code in codes.tolist()]
    texts = list(map(tuple, tokens if prices is None else without_prices(tokens, prices)))
    terms = {text: terms_of(list(text)) for text in set(texts)}
    marked = {text: own | {f"{field}:{term}" for term in own} for text, own in terms.items()}
    return [marked[text] for text in texts]


@dataclass(frozen=True, eq=False)
class WordModel:
    """Predicts the constant plus the weights of the known terms that a document holds."""

    terms: Sequence[str]
    weights: Floats
    constant: float

    @cached_property
    def _places(self) -> dict[str, int]:
        return {term: place for place, term in enumerate(self.terms)}

    def predict(self, documents: Documents) -> Floats:
        places = np.array([self._places.get(term, -1) for term in documents.terms.tolist()], np.int64)
        return self.constant + documents.holds @ np.append(self.weights, 0)[places]


def fit_words(
    documents: Documents, target: Floats, times: NDArray | None = None, controls: "sparse.csr_array | None" = None
) -> WordModel:
    """With each row's date or period in `times`, terms that give it away are not learnt.

    `controls` are indicators of the other fields' levels. They are fitted alongside and then held at their means, so
    that what they explain is no noise to the words. What a field and the text both say is shared between them.
    """
    from scipy import sparse
    from sklearn.feature_extraction.text import TfidfTransformer
    from sklearn.linear_model import Ridge

    counts = documents.holds.sum(axis=0)
    if times is not None:
        counts[dated_terms(documents.holds, times)] = 0
    commonest = np.argsort(-counts, kind="stable")[:_MAX_TERMS]
    kept = np.sort(commonest[counts[commonest] >= _LEAST_ROWS])
    if not len(kept):
        return WordModel([], np.zeros(0), float(target.mean()))
    # All rows share one scale. Scaled by its own length, "gold" would be worth less in a longer description.
    weighting = TfidfTransformer(norm=None)
    words = weighting.fit_transform(documents.holds[:, kept])
    length = np.sqrt(np.sum(words.data**2) / len(target))
    words = words / length
    design = words if controls is None else sparse.hstack([words, _CONTROL_SCALE * controls], format="csr")
    weights = Ridge(_PENALTY, solver="sparse_cg", tol=1e-3).fit(design, target).coef_[: len(kept)]
    constant = float(np.mean(target - words @ weights))
    return WordModel(documents.terms[kept].tolist(), weights * weighting.idf_ / length, constant)


def held_out_scores(
    documents: Documents,
    target: Floats,
    folds: NDArray,
    times: NDArray | None = None,
    controls: "sparse.csr_array | None" = None,
) -> Floats:
    """Each row's prediction by a model of the other folds: what a later model must be trained on."""
    scores = np.full(len(target), target.mean())
    for fold in np.unique(folds):
        if len(seen := np.flatnonzero(folds != fold)):
            others = (None if given is None else given[seen] for given in (times, controls))
            model = fit_words(documents.take(seen), target[seen], *others)
            scores[folds == fold] = model.predict(documents.take(np.flatnonzero(folds == fold)))
    return scores
