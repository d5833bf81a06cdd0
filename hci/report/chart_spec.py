"""The one chart: lines over time, in Vega.

The time frame, the rebasing and the second axis are worked out inside the chart from its signals, so the page's
controls and the PDF cannot disagree. A row has:

    key, step       its line, and the length of period that it is shown at
    t, begin, end   where it is drawn, and the days by which it falls in a time frame
    period, tick    its label, and a number by which labels are thinned out
    year            how many ticks make a year, where labels can fall on the years' starts
    value, lower, upper
    index           for an outside series, the index in the same period
    ahead, alone, revised, linked, seam
"""

from collections.abc import Sequence
from typing import Any

from hci.report.document import Line

Spec = dict[str, Any]
INDEX = "index"
OWN_STEP = "own"
INK, MUTED, GRID, MARK = "#14375a", "#5d6b7a", "#e4e8ec", "#b45309"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#b0569b", "#b8860b", "#3fa7d6", "#7a5195", "#8c564b", "#6b8e23", "#d1495b")
FONT = "Helvetica Neue, Arial, Liberation Sans, DejaVu Sans, sans-serif"
_EVER = 10**9


def line_chart(rows: list[Spec], lines: Sequence[Line], *, band: bool, width: int = 640, height: int = 230) -> Spec:
    outside = [line.key for line in lines if line.outside]
    settings = {
        **{"step": OWN_STEP, "from": -_EVER, "to": _EVER, "rebased": False, "band": band},
        **{"hidden": [line.key for line in lines if not line.on], "second": next(iter(outside), None)},
    }
    return {
        "$schema": "https://vega.github.io/schema/vega/v6.json",
        "width": width,
        "height": height,
        "autosize": "none",
        "padding": {"left": 46, "right": 50 if outside else 34, "top": 18, "bottom": 26},
        "config": {
            "axis": {"labelFont": FONT, "labelFontSize": 11, "labelColor": MUTED, "labelPadding": 5, "domain": False},
            "text": {"font": FONT, "fontSize": 10.5},
        },
        "signals": [
            *({"name": name, "value": value} for name, value in settings.items()),
            *({"name": name, "update": update} for name, update in _DERIVED.items()),
        ],
        "data": _data(rows),
        "scales": _scales(lines),
        "axes": _axes(bool(outside)),
        "marks": _marks(),
    }


_DERIVED = {
    "indexFactor": "rebased && length(data('anchor')) ? 100 / data('anchor')[0].first.value : 1",
    "secondFactor": "length(data('secondRows')) ? data('secondRows')[0].factor : 0",
    "own": "extent(pluck(data('periods'), 't'))",
    "drawn": "extent(pluck(data('shown'), 't'))",
    "ys": "extent(pluck(data('valued'), 'y'))",
    "lows": "extent(pluck(data('valued'), 'y0'))",
    "highs": "extent(pluck(data('valued'), 'y1'))",
    # One period's very wide bounds must not flatten the line, so they may run off the chart.
    "slack": "max(3 * span(ys), 0.5 * abs(ys[1]))",
    "low": "band && isValid(lows[0]) ? clamp(lows[0], ys[0] - slack, ys[0]) : ys[0]",
    "high": "band && isValid(highs[1]) ? clamp(highs[1], ys[1], ys[1] + slack) : ys[1]",
    "crowding": "ceil(length(data('periods')) / max(2, floor(width / 84)))",
    "year": "length(data('periods')) ? data('periods')[0].year : 0",
    "stride": "year && crowding > year / 2 ? year * ceil(crowding / year) : year == 12 && crowding == 5 ? 6 : crowding",
}


def _where(condition: str) -> Spec:
    return {"type": "filter", "expr": condition}


def _let(name: str, expression: str) -> Spec:
    return {"type": "formula", "as": name, "expr": expression}


def _data(rows: list[Spec]) -> list[Spec]:
    def derived(name: str, source: str, *transforms: Spec) -> Spec:
        return {"name": name, "source": source, "transform": list(transforms)}

    levels = {"y": "value", "y0": "lower", "y1": "upper"}
    # An outside series meets the index in the first period that they share.
    factor = "isValid(datum.first.index) ? indexFactor * datum.first.index / datum.first.value"
    return [
        {"name": "rows", "values": rows},
        derived("framed", "rows", _where("datum.step == step && datum.end >= from && datum.begin <= to")),
        derived(
            "starts",
            "framed",
            _where("isValid(datum.value)"),
            {"type": "aggregate", "groupby": ["key"], "ops": ["argmin"], "fields": ["t"], "as": ["first"]},
        ),
        derived("anchor", "starts", _where(f"datum.key == '{INDEX}'")),
        derived("factors", "starts", _let("factor", f"{factor} : rebased ? 100 / datum.first.value : 1")),
        derived("secondRows", "factors", _where("datum.key == second && indexof(hidden, second) < 0")),
        derived(
            "shown",
            "framed",
            _where("indexof(hidden, datum.ahead ? 'forecast' : datum.key) < 0"),
            {"type": "lookup", "from": "factors", "key": "key", "fields": ["key"], "values": ["factor"]},
            *(_let(y, f"isValid(datum.{raw}) ? datum.{raw} * datum.factor : null") for y, raw in levels.items()),
            {"type": "collect", "sort": {"field": "t"}},
        ),
        derived("valued", "shown", _where("isValid(datum.y)")),
        derived("dots", "valued", _where("datum.alone || (!datum.ahead && length(data('framed')) * 14 < width)")),
        derived("lone", "valued", _where("band && datum.alone && isValid(datum.y0)")),
        derived("revised", "valued", _where("datum.revised")),
        derived("seam", "valued", _where("datum.seam")),
        derived("linked", "valued", _where("datum.linked")),
        derived(
            "periods",
            "framed",
            _where(f"datum.key == '{INDEX}' && !(datum.ahead && indexof(hidden, 'forecast') >= 0)"),
            {"type": "aggregate", "groupby": ["t", "period", "tick", "year"]},
            {"type": "collect", "sort": {"field": "t"}},
        ),
        derived("ticks", "periods", _where("datum.tick % stride == 0")),
    ]


def _scales(lines: Sequence[Line]) -> list[Spec]:
    times = {"signal": "extent([own[0], own[1], drawn[0], drawn[1]])"}
    heights = "!isValid(ys[0]) ? [0, 1] : high > low ? [low, high] : [low - 1, high + 1]"
    real = "[domain('y')[0] / (secondFactor || 1), domain('y')[1] / (secondFactor || 1)]"
    return [
        {"name": "x", "domain": times, "range": [4, {"signal": "width - 4"}], "zero": False},
        {"name": "y", "domain": {"signal": heights}, "range": "height", "zero": False, "nice": True},
        {"name": "real", "domain": {"signal": real}, "range": "height", "zero": False},
        {
            "name": "label",
            "type": "ordinal",
            "domain": {"signal": "pluck(data('ticks'), 't')"},
            "range": {"signal": "pluck(data('ticks'), 'period')"},
        },
        {
            "name": "colour",
            "type": "ordinal",
            "domain": [line.key for line in lines],
            "range": [line.colour for line in lines],
        },
    ]


def _axes(second: bool) -> list[Spec]:
    def labelled(text: str, **more: Spec) -> Spec:
        return {"labels": {"update": {"text": {"signal": text}, **more}}}

    short = "abs(datum.value) >= 1e5 ? format(datum.value, '~s') : datum.label"
    values: Spec = {"tickCount": 5, "ticks": False, "format": ",~f"}
    real = labelled(f"secondFactor ? ({short}) : ''", fill={"signal": "scale('colour', second)"})
    return [
        {
            **{"orient": "bottom", "scale": "x", "values": {"signal": "pluck(data('ticks'), 't')"}},
            **{"domain": True, "domainColor": "#b9c2cc", "tickColor": "#b9c2cc", "labelLimit": 82},
            **{"labelOverlap": "greedy", "encode": labelled("scale('label', datum.value)")},
        },
        {"orient": "left", "scale": "y", "grid": True, "gridColor": GRID, **values, "encode": labelled(short)},
        *([{"orient": "right", "scale": "real", **values, "encode": real}] if second else []),
    ]


def _marks() -> list[Spec]:
    def mark(kind: str, data: str, **channels: Any) -> Spec:
        given = {name: value if isinstance(value, dict) else {"value": value} for name, value in channels.items()}
        return {
            "type": kind,
            "from": {"data": data},
            "encode": {"update": {"x": {"scale": "x", "field": "t"}, **given}},
        }

    def signal(expression: str) -> Spec:
        return {"signal": expression}

    y, colour = {"scale": "y", "field": "y"}, {"scale": "colour", "field": "key"}
    bounds = {
        "y": signal("clamp(scale('y', datum.y0), 0, height)"),
        "y2": signal("clamp(scale('y', datum.y1), 0, height)"),
    }
    area = mark(
        "area",
        "line",
        **bounds,
        defined=signal("band && isValid(datum.y0) && isValid(datum.y1)"),
        fill=signal(f"datum.ahead ? '{COLOURS[5]}' : '{INK}'"),
        fillOpacity=signal("datum.ahead ? 0.18 : 0.13"),
    )
    line = mark(
        "line",
        "line",
        y=y,
        defined=signal("isValid(datum.y)"),
        stroke=signal(f"datum.ahead ? '{COLOURS[5]}' : scale('colour', datum.key)"),
        strokeWidth=signal(f"datum.key == '{INDEX}' ? 2.2 : 1.4"),
        strokeDash=signal("datum.ahead ? [5, 3] : [1, 0]"),
        strokeJoin="round",
    )
    facet = {"name": "line", "data": "shown", "groupby": ["key", "ahead"]}
    side = signal("scale('x', datum.t) > width - 50 ? 'right' : 'center'")
    return [
        {"type": "group", "from": {"facet": facet}, "marks": [area, line]},
        mark("rule", "lone", **bounds, stroke=colour, strokeWidth=6, strokeOpacity=0.15),
        mark("symbol", "dots", y=y, fill=colour, size=26),
        mark("rule", "linked", y=-2, y2=signal("height"), stroke=MARK, strokeDash=[3, 3]),
        mark("text", "linked", y=-6, text="new definition", align=side, fill=MARK),
        mark("symbol", "seam", y=y, size=150, fill="transparent", stroke=MARK, strokeWidth=1.6),
        mark("symbol", "revised", y=y, shape="diamond", size=90, fill="white", stroke=MARK, strokeWidth=1.6),
    ]
