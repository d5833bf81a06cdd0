"""Fitting the additive part by penalised least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu, spsolve

from hci.baseline.coded import Coded, Floats
from hci.baseline.encoding import Encoder, ModelInput
from hci.baseline.linear import Linear, Scale, Term
from hci.baseline.outliers import robust_spread
from hci.design import indicators

_MAX_ROWS = 100_000
"""A start for the trees gains nothing from more, unless it alone learns a category."""
_START_PENALTY = 4.0
_HUBER_SPREADS = 1.5
_ROBUST_PASSES = 3
_UNPENALISED = 1e4


@dataclass(frozen=True, eq=False)
class _Block:
    """One input's columns: its one-hot design, and the map from free parameters to its intercepts and slopes."""

    input: int
    scale: Scale | None
    design: sparse.csr_array
    coding: sparse.csr_array


def fit_glm(inputs: Coded, target: Floats, encoder: Encoder, penalty: float) -> Linear:
    """A jump at each class edge, one slope for each number, and an effect for each level."""
    return _fit(inputs, target, encoder, penalty, flexible=False, passes=1)


def fit_start(inputs: Coded, target: Floats, encoder: Encoder) -> Linear:
    """As the GLM, but robust to wild prices, with a slope between each pair of edges and for each level."""
    rows = np.arange(0, len(target), 1 if _has_wide(encoder) else -(-len(target) // _MAX_ROWS))
    return _fit(inputs.take(rows), target[rows], encoder, _START_PENALTY, flexible=True, passes=_ROBUST_PASSES)


def _fit(inputs: Coded, target: Floats, encoder: Encoder, penalty: float, *, flexible: bool, passes: int) -> Linear:
    market, unit = encoder.market, encoder.position(encoder.market.unit)
    scales = {
        position: _scale(
            inputs.column(position), item, market.classes.edges * (item.name == market.classes.field), position == unit
        )
        for position, item in enumerate(encoder.inputs)
        if item.kind == "number"
    }
    sizes = scales[unit].scaled(inputs.column(unit)) if unit is not None else np.zeros(len(target))
    blocks = [
        _block(position, item, inputs.column(position), scales.get(position), sizes, flexible)
        for position, item in enumerate(encoder.inputs)
        if item.kind != "blend"
    ]
    design = sparse.hstack(
        [sparse.csr_array(np.ones((len(target), 1))), *(block.design for block in blocks)], format="csr"
    )
    coding = sparse.block_diag([sparse.csr_array([[_UNPENALISED]]), *(block.coding for block in blocks)], format="csr")
    weights = np.ones(len(target))
    for _ in range(passes):
        weighted = design.T * weights
        gram = coding.T @ (weighted @ design) @ coding + penalty * sparse.eye_array(coding.shape[1])
        free = _solve(sparse.csc_array(gram), coding.T @ (weighted @ target), wide=_has_wide(encoder))
        coefficients = coding @ np.atleast_1d(free)
        residuals = np.abs(target - design @ coefficients)
        bend = max(_HUBER_SPREADS * robust_spread(residuals, 0.0), 1e-6)
        weights = bend / np.maximum(residuals, bend)
    parts = np.split(coefficients[1:], np.cumsum([block.coding.shape[0] for block in blocks])[:-1])
    terms = [
        Term(block.input, part[: len(part) // 2].tolist(), part[len(part) // 2 :].tolist(), block.scale)
        for block, part in zip(blocks, parts, strict=True)
    ]
    return Linear(float(coefficients[0]), terms, next((n for n, term in enumerate(terms) if term.input == unit), None))


def _has_wide(encoder: Encoder) -> bool:
    return any(item.wide for item in encoder.inputs)


def _solve(gram: sparse.csc_array, right: Floats, *, wide: bool) -> Floats:
    if not wide:
        return spsolve(gram, right, permc_spec="MMD_AT_PLUS_A")
    # Searching for an order of elimination takes time in the square of the levels. Sparsest first does as well.
    order = np.argsort(np.diff(gram.indptr), kind="stable")
    factors = splu(gram[order][:, order], "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return factors.solve(right[order])[np.argsort(order)]


def _scale(values: Floats, item: ModelInput, knots: Sequence[float], is_unit: bool) -> Scale:
    known = values[~np.isnan(values)] if not np.isnan(values).all() else np.ones(1)
    shaped = np.log(known) if item.log else known
    low, high = (None, None) if is_unit else (float(known.min()), float(known.max()))
    # A narrow band of sizes must not make the slopes steep, so log size keeps its own scale.
    spread = 1.0 if item.log else float(shaped.std()) or 1.0
    return Scale(item.log, float(shaped.mean()), spread, low, high, list(knots))


def _block(
    position: int, item: ModelInput, values: Floats, scale: Scale | None, sizes: Floats, flexible: bool
) -> _Block:
    count = len(scale.knots) + 2 if scale else item.levels
    segments = scale.segments(values) if scale else values.astype(np.int64)
    slopes = indicators(segments, count, scale.scaled(values) if scale else sizes)
    design = sparse.hstack([indicators(segments, count), slopes], format="csr")
    design.eliminate_zeros()
    # Neighbouring grades and segments are pulled toward each other; unordered levels, toward the whole.
    steps = np.tri(count, count - 1, -1) if item.kind != "category" else sparse.eye_array(count)
    if scale is None:
        coding = sparse.block_diag([sparse.csr_array(steps), sparse.csr_array(steps if flexible else (count, 0))])
    else:
        coding = _segment_coding(scale, flexible)
    return _Block(position, scale, design, sparse.csr_array(coding))


def _segment_coding(scale: Scale, flexible: bool) -> Floats:
    """A slope throughout, an effect for a missing number, and at each knot a jump and perhaps a change of slope."""
    count = len(scale.knots) + 2
    known = np.arange(count) < count - 1
    columns = [np.append(np.zeros(count), 10.0 * known), np.append(~known, np.zeros(count))]
    for segment, knot in enumerate(scale.knots, 1):
        above = (np.arange(count) >= segment) & known
        columns.append(np.append(above, np.zeros(count)))
        if flexible:
            columns.append(np.append(-scale.scaled(np.array([knot]))[0] * above, above))
    return np.column_stack(columns).astype(float)
