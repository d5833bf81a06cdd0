"""A first market file, drafted from the user's own data and tested on it.

The columns with a role are found first: date, price, currency and unsold flag. Every other column is proposed as a
characteristic, and then each test, one to a file, may leave it out with a reason.
"""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from hci.dataset.drafting import (
    after_sale,
    date_leaks,
    identity,
    kinds,
    main_category,
    other_prices,
    running_numbers,
    years_made,
)
from hci.dataset.drafting.dating import find_dating
from hci.dataset.drafting.outcome import find_unsold_flag
from hci.dataset.drafting.pricing import find_currency, find_price
from hci.dataset.drafting.proposal import Proposal
from hci.dataset.drafting.sample import open_sample
from hci.dataset.drafting.writing import assumptions, market_file
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.files.locating import Input, Inputs, locate, locate_one
from hci.findings import Finding
from hci.markets.market import Market, load_market

_STEPS = (
    running_numbers.leave_out,
    after_sale.leave_out,
    other_prices.leave_out,
    years_made.choose_age,
    identity.choose_id,
    kinds.find_codes,
    date_leaks.leave_out_alone,
    date_leaks.leave_out_together,
    date_leaks.leave_out_with_a_category,
    main_category.choose,
    date_leaks.leave_out_with_the_main_category,
    main_category.leave_out_rivals,
)


@dataclass(frozen=True)
class Draft:
    market: Market
    text: str
    """The market file."""
    findings: tuple[Finding, ...]
    """What was assumed."""


def draft_market(source: Input, *, name: str | None = None, **reading: Unpack[ReadKeywords]) -> str:
    """The text of a market file. `columns` may name the price, date, id or currency."""
    return draft([locate_one(source)], name=name, **reading).text


def draft(sources: Inputs, *, name: str | None = None, **reading: Any) -> Draft:
    """Draft one market for all of `sources`. With `since` or `until`, it rests on those rows alone."""
    options, found = ReadOptions(**reading), locate(sources)
    sample = open_sample(found, options)
    dating, sample = find_dating(sample)
    price = find_price(sample, dating.headers)
    currency, unsold = find_currency(sample, price), find_unsold_flag(sample, price)
    proposal = Proposal.of(sample, dating, price, currency, unsold)
    kinds.propose(proposal)
    for step in _STEPS:
        step(proposal)
    text = market_file(name or Path(found[0].name.removesuffix(".gz")).stem, proposal)
    return Draft(load_market(tomllib.loads(text)), text, assumptions(proposal))
