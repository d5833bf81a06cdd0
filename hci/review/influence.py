"""Influence: a few rows, or one seller, move the index by more than its interval allows."""

from collections.abc import Iterator

import numpy as np

from hci.findings import Finding
from hci.review.case import SURE, Case, typical

FEW_ROWS, ONE_SELLER = "influential-rows", "influential-seller"
_LEAST_GAP = 0.05


def few_rows(case: Case) -> Iterator[Finding]:
    """Every market has far prices, so only what they pull beyond the usual counts."""
    now = case.digest
    for side, pull in now.pulls.items():
        past = [(own.digest.pulls[side], own.digest.used / now.used) for own in case.usual if own.digest.pulls]
        usual, wander = typical(own["move"] for own, _ in past) if past else (0.0, 0.0)
        chance = np.sqrt(np.mean([own["variance"] * (1 + max(larger, 1)) for own, larger in past])) if past else 0.0
        if past and now.listings:  # the items that stay bring no new chance
            chance *= np.sqrt(np.fmin(1, 1.1 - case.matches.carried))
        excess = abs(pull["move"]) - abs(usual)
        if excess <= SURE * (max(chance, wander) if past else now.noise) or not case.matters(excess):
            continue
        rows = "1 row is" if pull["count"] == 1 else f"{pull['count']} rows are"
        yield case.finding(
            FEW_ROWS,
            "a few rows move the index",
            f"{rows} priced far {side} the model, and the pull on the index is {abs(pull['move']):.1%}"
            + (f", against a usual {abs(usual):.1%}." if past else "."),
            "Check the prices of these rows, and correct or remove those that are wrong.",
            excess,
            now.lines(pull["places"]),
            side=side,
            count=pull["count"],
            pull=pull["move"],
            usual=usual,
        )


def one_seller(case: Case) -> Iterator[Finding]:
    now = case.digest
    for name, sellers in now.sellers.items():
        past = [own.digest.sellers[name] for own in case.usual if own.digest.sellers.get(name)]
        found = []
        for seller, own in sellers.items() if past else ():
            before = [period[seller] for period in past if seller in period]
            usual, wander = typical(other["gap"] for other in before)
            error = np.hypot(own["error"], typical(other["error"] for other in before)[0])
            if not before:  # a newcomer may differ from the rest by as much as the known sellers do
                usual, error = 0.0, own["error"]
                wander = typical(other["gap"] for other in past[-1].values())[1]
            gap = own["gap"] - usual
            if abs(gap) > max(_LEAST_GAP, SURE * error, SURE * wander) and case.matters(own["share"] * gap):
                # When one seller moves, all the others seem to move the other way. It is the one that stands out most.
                found.append(
                    (round(abs(gap) * np.sqrt(own["share"] * (1 - own["share"])), 3), -own["share"], seller, gap)
                )
        if found:
            *_, seller, gap = max(found)
            share = sellers[seller]["share"]
            yield case.finding(
                ONE_SELLER,
                f"one {name} moves the index",
                f"prices from the {name} {seller!r}, which has {share:.0%} of the weight, "
                f"have moved by {np.expm1(gap):+.1%} against all the others.",
                f"Check whether this {name} changed its currency, its fees or its kind of goods.",
                share * gap,
                now.lines(sellers[seller]["places"]),
                field=name,
                value=seller,
                share=share,
                gap=gap,
            )
