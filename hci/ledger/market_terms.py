"""What in a market file defines a series: all but how files spell things."""

from typing import Any

from hci.errors import InputError
from hci.markets.market import BUILT_IN, Market, load_market

_FIELD_SPELLING = {"headers", "unknown", "suffixes", "spellings", "ignore", "ambiguous", "like", "separator", "kinds"}
_SPELLING: dict[str, Any] = {
    **dict.fromkeys(["format", "id", "date", "date_parts", "currency", "price"], True),
    "fields": {"__all__": _FIELD_SPELLING},
    "exclude": {"__all__": {"headers", "reason", "warning"}},
}


def market_terms(setting: Any) -> dict[str, Any] | None:
    """Empty for a built-in market, which a release may improve. None where the file can no longer be read."""
    if setting is None:
        return {}
    try:
        own = _terms(load_market(setting))
    except InputError:
        return None
    return {} if own["name"] in BUILT_IN and own == _terms(load_market(own["name"])) else own


def market_changes(old: dict[str, Any] | None, new: dict[str, Any] | None) -> list[str]:
    if old is None or new is None or old == new:
        return []
    if old.get("name") != new.get("name") or not (old and new):
        was, now = (f"the file for '{terms['name']}'" if terms else "a built-in one" for terms in (old, new))
        return [f"the market is {now}, not {was}"]
    changed = sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))
    return [f"the market file differs in {', '.join(changed)}"]


def _terms(market: Market) -> dict[str, Any]:
    terms = market.model_dump(mode="json", exclude_defaults=True, exclude=_SPELLING)
    for name, field in terms.pop("fields", {}).items():
        if field["kind"] != "grade":  # a category takes any level, listed or not
            field.pop("levels", None)
        terms[f"fields.{name}"] = field
    return terms
