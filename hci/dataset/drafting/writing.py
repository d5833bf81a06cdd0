"""A proposal as a market file, and as the few sentences that say what it assumed."""

from typing import Any

import tomli_w

from hci.dataset.drafting.kinds import DIMENSIONS, LATITUDE, LONGITUDE
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.findings import Finding, note, warning
from hci.markets.market import RESERVED, load_market
from hci.markets.matching import find
from hci.markets.table import UNSOLD

_PREAMBLE = """\
# A draft, tested on the data. Check every line.
# - A field with `feature = false` is left out of the model, for the reason beside it.
# - Leave out any other field that follows from the price or is known only after the sale. It would hide price changes.
# - A category whose levels have an order is better as kind = "grade", with `levels` from lowest to highest.
# - If price scales with one number, such as a weight or an area, name that field as `unit`.
"""
_AGE_REMARKS = {
    False: "The index holds this constant. To follow the same item as it ages, pass --age same-item.",
    True: "The index follows the same item as it ages.",
}


def market_file(name: str, proposal: Proposal) -> str:
    names, age = _names(proposal), _age(proposal)
    fields, comments = {}, {}
    for own, field in names.items():
        keys: dict[str, Any] = {"kind": "number" if own.reason and own.kind == "age" else own.kind}
        keys |= {"headers": [own.header]} if field != own.header else {}
        keys |= {
            key: value for key, value in own.field.items() if key != "kind" and not (own.reason and key == "words")
        }
        fields[field] = keys | ({"feature": False} if own.reason else {})
        same_item = proposal.sample.options.age == "same-item"
        comments[field] = own.reason or (_AGE_REMARKS[same_item] if own is age else own.remark)
        if field == "dimensions" and own.remark == DIMENSIONS:
            fields.setdefault("area", {"kind": "number", "log": True})
        if own.header == proposal.follows_same_item:
            comments[field] = f"{own.reason} {_AGE_REMARKS[True]}"
    top = {
        "name": name,
        "rows": "sales" if proposal.dating.headers else "listings",
        "id": proposal.id and [proposal.id],
        "date": proposal.dating.header and [proposal.dating.header],
        "date_parts": proposal.dating.parts,
        "currency": proposal.currency and [proposal.currency],
        "main_category": proposal.main and names[proposal.main],
        "coordinates": [names[own] for own in _coordinates(proposal)],
        "age": age and proposal.sample.options.age,
    }
    top = {key: value for key, value in top.items() if value}
    sections = [
        _lines({"format": load_market({**top, "fields": fields}).format, **top}),
        "[price]\n" + _lines({"total": [proposal.price]}),
        "[classes]\n" + _lines({"quantiles": 5}),
        "[fields]\n" + _lines(fields, comments),
    ]
    if unsold := proposal.unsold:
        sections.append("[[exclude]]\n" + _lines({"reason": UNSOLD, "headers": [unsold.header], **unsold.rule}))
    return _PREAMBLE + "\n".join(sections)


def _age(proposal: Proposal) -> Candidate | None:
    return next(iter(proposal.kept("age")), None)


def _names(proposal: Proposal) -> dict[Candidate, str]:
    """A field is named after its header, unless it holds something else, or that name has a meaning of its own."""
    names: dict[Candidate, str] = {}
    headers = [own.header for own in proposal.candidates]
    for own in proposal.candidates:
        name = own.header
        if own is _age(proposal) and "age" not in own.words:
            name = f"age from {name}" if find(headers, ["age"]) else "age"
        elif own.remark == DIMENSIONS and not find(
            [*names.values(), *set(headers) - {name}], ["dimensions", "area"], loosely=True
        ):
            name = "dimensions"
        while name in RESERVED or name in names.values() or (name != own.header and name in headers):
            name += " field"
        names[own] = name
    return names


def _coordinates(proposal: Proposal) -> list[Candidate]:
    numbers = proposal.kept("number")
    pair = [own for words in (LATITUDE, LONGITUDE) for own in [own for own in numbers if own.words & words][:1]]
    return pair if len(set(pair)) == 2 else []


def _lines(values: dict[str, Any], comments: dict[str, str | None] | None = None) -> str:
    """A comment may quote a header, which must not be able to end it."""
    remarks = {
        key: "".join(c if c.isprintable() else " " for c in text) for key, text in (comments or {}).items() if text
    }
    return "".join(
        _pair(key, value) + (f"  # {remarks[key]}" if key in remarks else "") + "\n" for key, value in values.items()
    )


def _pair(key: str, value: Any) -> str:
    return tomli_w.dumps({key: 0}).removesuffix("0\n") + _inline(value)


def _inline(value: Any) -> str:
    """tomli_w spreads lists and tables over lines, and a field's comment belongs on the field's one line."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_pair(*item) for item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").removesuffix("\n")


def assumptions(proposal: Proposal) -> tuple[Finding, ...]:
    unsold, main = proposal.unsold, proposal.main
    roles = {
        "price": [proposal.price],
        "date": proposal.dating.headers,
        "currency": [proposal.currency] if proposal.currency else [],
        "id": [proposal.id] if proposal.id else [],
        "unsold flag": [unsold.header] if unsold else [],
        "main category": [main.header] if main else [],
    }
    roles = {role: headers for role, headers in roles.items() if headers}
    said = " ".join(f"The {role} is {' with '.join(map(repr, headers))}." for role, headers in roles.items())
    findings = [note("draft-roles", said, figures=roles)]
    if kept := [own.header for own in proposal.kept()]:
        findings.append(note("draft-fields", f"The characteristics are {', '.join(kept)}.", figures={"columns": kept}))
    reasons: dict[str, list[str]] = {}
    for own in proposal.candidates:
        if own.reason:
            reasons.setdefault(own.reason, []).append(own.header)
    for reason, headers in reasons.items():
        seen = f"{', '.join(headers)} {'is' if len(headers) == 1 else 'are each'} left out. {reason}"
        findings.append(note("draft-left-out", seen, figures={"columns": headers}))
    if header := proposal.follows_same_item:
        seen = f"Without {header}, the index follows the same item as it ages."
        findings.append(note("age", seen, figures={"age": "same-item", "fields": []}))
    if not proposal.dating.headers:
        seen = "No column looks like the date of a sale, so each file is taken as one snapshot of listings."
        findings.append(note("draft-undated", seen, "If one is, name it with --column date=HEADER."))
    if not proposal.id and any(own.header == "id" and own.share_alone < 1 for own in proposal.candidates):
        seen = "The rows that share an 'id' do not behave like one item, but every market takes that header as its id."
        findings.append(warning("draft-false-id", seen, "Pass --without id."))
    return tuple(findings)
