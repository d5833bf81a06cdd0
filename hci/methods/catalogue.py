"""The one list of methods. The package's names, the ledger's check, the diagnostics and the report all read it.

It imports nothing heavy, so that `hci --help` stays quick.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from hci.series.index_series import IndexSeries


@dataclass(frozen=True)
class Method:
    name: str
    """The function of `hci`, and the `method` of the series that it returns."""
    module: str
    title: str
    brief: str
    """The report's account of it, for readers who are not statisticians."""
    paper_brief: str | None = None
    """In its place, where the baseline follows the paper's recipe."""
    from_data: bool = True
    """Whether `function(sources=files, **settings)` makes the series again. A transform's does not."""
    basis: Literal["hammer", "with-premium"] | None = "with-premium"
    """The auction prices that it takes. None where its baseline decides."""
    groups: str = "group"
    """What its sub-indices are, where no `by` says."""
    carrier: str | None = None
    """Where periods hand state on: the module with `continued(series, history)` and `covariance_of(series)`."""
    resumes: bool = False
    """Whether its function takes `history=`, fits only the later periods, and keeps published values unless forced."""

    @property
    def function(self) -> "Callable[..., IndexSeries]":
        function: Callable[..., IndexSeries] = getattr(import_module(self.module), self.name)
        return function


_LIST = [
    Method(
        "score",
        "hci.methods.ratio.scoring",
        "Hedonic Collectable Index",
        """
        A price model was fitted to a baseline of items and then frozen. In each later period, every item's price is
        divided by what that model says it would have cost at the baseline. These ratios are averaged within classes,
        and the index is their weighted sum, with the baseline at 1,000. So it follows prices like for like, whatever
        the mix on offer.

        The weights are fixed at the baseline. The interval shows how much the index could differ with another sample of
        items from the same market. It does not cover a gap between listed prices and prices paid.
        """,
        paper_brief="""
        A price model was fitted to a baseline of items and then frozen. In each later period, every item's price is
        divided by what that model says it would have cost at the baseline. These ratios are averaged within classes,
        and the index is 1,000 times their weighted sum. So it follows prices like for like, whatever the mix on offer.

        This is Fisher and Lee's recipe as published: the ratios are not calibrated to the baseline, and the interval
        takes the model as exact. It can drift as the items that the model was fitted to are replaced.
        """,
        basis=None,
        carrier="hci.methods.ratio.carrying",
    ),
    Method(
        "scenario",
        "hci.methods.ratio.scenarios",
        "Simulated scenario",
        """
        These values are simulated. Some items or prices in real snapshots were changed, and the snapshots were scored
        again against the frozen baseline.
        """,
        basis=None,
    ),
    Method(
        "index",
        "hci.methods.rolling.index",
        "Rolling hedonic index",
        """
        In each window of recent periods, a model learns what each item is worth from its characteristics. The index is
        the change in price that this model does not explain, so a period of finer items does not raise it. New kinds of
        item count as soon as they have sold in two periods.

        Each new period is joined to the values before it, which never change. The confidence interval includes the
        error that these joins add up to. A change in quality that is not recorded shows as a change in price.
        """,
        carrier="hci.methods.rolling.carrying",
        resumes=True,
    ),
    Method(
        "sets",
        "hci.methods.regression.sets",
        "Comparable-set index",
        """
        Items that are alike, such as one artist's works in one medium and size, form a set. A regression of log prices
        on sets and periods measures how prices move within the sets, so a period of finer items does not raise the
        index.

        A period has a value only where a chain of sets links it to the base. New sales add to what is known of earlier
        periods, so their estimates can change.
        """,
    ),
    Method(
        "repeat_sales",
        "hci.methods.regression.repeat_sales",
        "Repeat-sales index",
        """
        Each item that sold more than once is compared with itself. A regression of those changes in log price on the
        periods between the sales gives the index, so no model of quality is needed.

        It speaks only for items that come back to market, and takes each as unchanged between its sales. Later resales
        can change the estimates of earlier periods.
        """,
    ),
    Method(
        "time_dummy",
        "hci.methods.regression.time_dummy",
        "Time-dummy hedonic index",
        """
        Log prices are regressed on the items' characteristics and on the periods. The period effects are the index: the
        change in price that the characteristics do not explain.

        It takes the worth of each characteristic as constant, and a change in quality that is not recorded shows as a
        change in price.
        """,
    ),
    Method(
        "imputation",
        "hci.methods.regression.imputation",
        "Hedonic double-imputation index",
        """
        Log prices are regressed on the items' characteristics in each period apart. The same items are then priced by
        that period's regression and by the base period's, and the index is the geometric mean of the ratios. Laspeyres
        takes the base period's items, Paasche takes each period's own, and Fisher is the geometric mean of the two.

        An item that either regression cannot price is left out. A change in quality that is not recorded shows as a
        change in price.
        """,
    ),
    Method(
        "sector",
        "hci.methods.regression.sector",
        "Sector index",
        """
        Each year, artists are ranked on their sales of the six years before, with recent years counting most and prints
        left aside. The top artists form that year's index.

        Their works are grouped into sets of comparable items, and a regression measures how prices move within the
        sets. Each year's index is scaled to the previous year's close, so a change of artists causes no jump.
        """,
    ),
    Method(
        "artist_index",
        "hci.methods.artists.index",
        "Artist Price index",
        """
        An artist's price is a weighted mean of their hammer prices over a moving window, with recent sales counting
        most. Each month the highest of these prices are summed, and the sum is set against that of the base month.

        It does not adjust for which works were sold, and it grows with the number of artists covered. Read it together
        with the split of its moves into prices, entries and exits.
        """,
        basis="hammer",
    ),
    Method(
        "hammer",
        "hci.methods.artists.hammer_index",
        "Hammer index",
        """
        Artists are scored within their segment on five factors: price velocity, rarity, liquidity, momentum and
        institutional standing. A factor with no data is left out, and the others are rescaled.

        The highest scores form the index, weighted by score. It is rebalanced twice a year and chained, using only what
        was known at the time.
        """,
        basis="hammer",
        groups="segment",
    ),
    Method(
        "rebase",
        "hci.series.transforms",
        "Rebased index",
        """
        Another index, scaled so that its base period has a round value. Its changes are those of the original, and its
        confidence intervals measure from the new base.
        """,
        from_data=False,
    ),
    Method(
        "resample",
        "hci.series.transforms",
        "Resampled index",
        """
        Another index, with one value for each longer period. Its confidence intervals come from the covariance of the
        original values.
        """,
        from_data=False,
    ),
    Method(
        "smooth",
        "hci.series.transforms",
        "Smoothed index",
        """
        Another index, averaged over its recent past. It lags the original. Its confidence intervals are for that
        average, and come from the covariance of the original values.
        """,
        from_data=False,
    ),
    Method(
        "combine",
        "hci.series.transforms",
        "Combined index",
        """
        The worth of a collection that holds several indices from their first shared period, when it is 100. Weights
        that change by year are chained. Its confidence intervals take the indices as independent, unless they rest on
        the same data.
        """,
        from_data=False,
    ),
    Method(
        "deflate",
        "hci.series.deflating",
        "Real price index",
        """
        Another index, divided by a consumer price index. It shows how prices moved beyond general inflation. A period
        for which the consumer price index has no value is left empty.
        """,
        from_data=False,
    ),
    Method(
        "adjust",
        "hci.series.seasons",
        "Seasonally adjusted index",
        """
        Another index, without the pattern that repeats each year. The pattern is estimated by STL, and is removed only
        if a test finds one. Later data revise the adjusted values, and the latest most.
        """,
        from_data=False,
    ),
    Method(
        "link",
        "hci.series.linking",
        "Linked index",
        """
        Two definitions of one index, joined in a period that both cover. The later is scaled to meet the earlier. The
        confidence intervals after the join include the error of that scaling.
        """,
        from_data=False,
    ),
    Method(
        "read_series",
        "hci.ledger.lookup",
        "Price index",
        """
        These values were read from a table, which does not say how they were made.
        """,
        from_data=False,
    ),
]
METHODS = {method.name: method for method in _LIST}


def method_named(name: str) -> Method:
    """A series of the user's own making counts as one that was read from a table."""
    return METHODS.get(name, METHODS["read_series"])
