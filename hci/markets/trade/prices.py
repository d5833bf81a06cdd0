"""Finding the asking price among a feed's price columns, and whether it is the total or per unit."""

from dataclasses import replace

import numpy as np

from hci.errors import InputError
from hci.files.money import split_currency
from hci.findings import warning
from hci.markets.matching import find, twin_problems
from hci.markets.trade.list_prices import basis_by_discounts, before_discount, list_belies, off_the_list
from hci.markets.trade.price_columns import CLOSE, FAR, Floats, PriceColumns, Prices, is_grid, log_gaps, typical_gap


def read_prices(
    columns: PriceColumns, chosen: int | None, price_is: str | None, hint: tuple[str, str] | None
) -> Prices | None:
    """`hint` is a header and what it was said to hold in training. None if there is no price column."""
    spelt, unit = columns.market.price, columns.market.unit
    totals, bare, per_unit = (columns.priced(names) for names in (spelt.total, spelt.either, spelt.per_unit))
    plain_totals = columns.priced([name for name in spelt.total if name not in columns.doubtful])
    bare = [position for position in bare if position not in per_unit]
    ranked = list(dict.fromkeys([*plain_totals, *bare, *per_unit]))
    if chosen is None:
        lists = before_discount(columns, ranked)
        ranked, per_unit = ([p for p in found if p not in lists] for found in (ranked, per_unit))
        if not ranked and (off_list := off_the_list(columns)):
            return off_list
        ranked = ranked or columns.filled([*spelt.total, *spelt.either, *spelt.per_unit])
        if not ranked:
            return None
    if price_is == "per-unit" and unit is None:
        raise InputError(
            f"--price-is per-unit needs a unit, and the {columns.market.name} market has none. Leave it out."
        )
    position = ranked[0] if chosen is None else chosen
    if chosen is None and (
        twins := twin_problems(columns.name, columns.headers, columns.cells.columns, ranked, "price")
    ):
        raise InputError(twins[0])
    header, numbers = columns.headers[position], columns.numbers(position)
    values = _with_reductions(columns, numbers.values) if chosen is None and position in bare else numbers.values
    reduced = values is not numbers.values
    described = f"'{header}'" + ", or the reduced price where there is one," * reduced
    currency, no_row = split_currency(header)[1], np.zeros(len(values), bool)
    totals_as_given = Prices(
        values, position, f"{described} is the total", currency, numbers.currencies, no_row, reduced=reduced
    )
    if unit is None or columns.units is None:
        return totals_as_given

    rivals = [p for p in per_unit if p != position and _same_currency(currency, split_currency(columns.headers[p])[1])]
    shown = "total" if position in totals else "per-unit" if position in per_unit else None
    named, lesser = shown is not None, columns.priced(columns.doubtful)
    if shown is None:
        shown = _shown_by_other_columns(columns, values, rivals) or basis_by_discounts(columns, values)
    elif list_belies(columns, values, shown):
        shown = None
    if chosen is None and price_is and shown not in (None, price_is) and position in bare and position not in lesser:
        raise InputError(
            f"{columns.name}: its other columns show that '{header}' is {shown}, not {price_is}. "
            f"Leave --price-is out, or insist by adding --column 'price={header}'."
        )
    told = price_is or (hint[1] if hint and find([header], [hint[0]]) else None)
    basis = (told if chosen is not None else None) or shown or told
    if basis is None and chosen is None and not named:
        _refuse_unrelated(columns, position, values, rivals)
    basis = basis or _unsettled(columns, header)
    if basis == "per-unit":
        said = f"{described} is per {unit}, and is multiplied by it"
        return replace(totals_as_given, total=values * columns.units, basis=said)
    if not rivals or chosen is not None:
        return totals_as_given
    return replace(_cross_checked(columns, position, described, values, rivals), reduced=reduced)


def _refuse_unrelated(columns: PriceColumns, position: int, values: Floats, rivals: list[int]) -> None:
    """Neither basis would be right for a bare price that has nothing to do with the price per unit."""
    assert columns.units is not None
    others = [columns.numbers(rival).values for rival in rivals]
    gaps = [typical_gap(values, other * scale) for other in others for scale in (1.0, columns.units)]
    if FAR < min(gaps, default=0) < np.inf:
        header, other = columns.headers[position], columns.headers[rivals[0]]
        raise InputError(
            f"{columns.name}: '{header}' is not '{other}', nor that times the {columns.market.unit}, in most rows. "
            f"Say which is the asking price, as in --column 'price={other}'."
        )


def _same_currency(one: str | None, other: str | None) -> bool:
    return one is None or other is None or one == other


def _with_reductions(columns: PriceColumns, values: Floats) -> Floats:
    """A retailer's sale price is what it asks, where it has one."""
    for position in columns.priced(columns.market.price.reduced):
        reduced = columns.numbers(position).values
        if typical_gap(reduced, values) < np.log(2):
            return np.where(reduced > 0, reduced, values)
    return values


def _shown_by_other_columns(columns: PriceColumns, values: Floats, per_unit: list[int]) -> str | None:
    assert columns.units is not None
    if not any(map(columns.marks_trade, columns.headers)):  # a shop's "Cash Price" is a total
        per_unit = [p for p in per_unit if p not in columns.priced(columns.doubtful)]
    references = [columns.numbers(position).values for position in per_unit]
    if (discounts := columns.stated_discounts) is not None:
        references += [
            columns.numbers(p).values * (1 - discounts) for p in columns.priced(columns.market.price.list_price)
        ]
    if not references:
        return None
    telling = np.abs(columns.units - 1) > CLOSE  # at one unit the two readings are the same
    for position, reference in enumerate(references):
        as_total = typical_gap(values[telling], (reference * columns.units)[telling])
        as_per_unit = typical_gap(values[telling], reference[telling])
        if as_total < min(as_per_unit, FAR):
            return "total"
        # A list price may itself be a total, and then matching it unscaled proves nothing.
        if as_per_unit < min(as_total, FAR) and (position < len(per_unit) or _list_is_per_unit(columns)):
            return "per-unit"
    return None


def _list_is_per_unit(columns: PriceColumns) -> bool:
    return is_grid(columns.numbers(columns.priced(columns.market.price.list_price)[0]).values)


def _unsettled(columns: PriceColumns, header: str) -> str:
    for other in columns.headers:
        if columns.marks_trade(other):
            raise InputError(
                f"{columns.name}: is '{header}' the total or the price per {columns.market.unit}? The column '{other}' "
                "marks a trade feed, where it is usually the second. Pass --price-is per-unit or --price-is total."
            )
    return "total"


def _cross_checked(columns: PriceColumns, position: int, described: str, totals: Floats, rivals: list[int]) -> Prices:
    assert columns.units is not None
    implied = {rival: columns.numbers(rival).values * columns.units for rival in rivals}
    rival = min(rivals, key=lambda rival: typical_gap(totals, implied[rival])) if len(rivals) > 1 else rivals[0]
    header, other, unit = columns.headers[position], columns.headers[rival], columns.market.unit
    gaps = log_gaps(totals, implied[rival])
    contradicted = gaps > FAR
    if contradicted.sum() > np.isfinite(gaps).sum() / 2:
        raise InputError(
            f"{columns.name}: '{header}' is not '{other}' times the {unit} in most rows. "
            f"Say which is the asking price, as in --column 'price={header}' --price-is total."
        )
    loose = int(((gaps > CLOSE) & ~contradicted).sum())
    seen = (
        f"{columns.name}: in {loose:,} rows '{header}' is over {CLOSE:.0%} from '{other}' times the {unit}; "
        "it was kept."
    )
    return Prices(
        np.where(np.isnan(totals), implied[rival], totals),
        position,
        f"{described} is the total, checked against '{other}'",
        split_currency(header)[1] or split_currency(other)[1],
        columns.numbers(position).currencies,
        contradicted,
        (warning("loose-totals", seen),) if loose else (),
    )
