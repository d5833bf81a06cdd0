"""Does the Hammer Score predict the next year's return, and do its calibration and its index find a planted truth?

On Agra-Art's sales, each quarter's scores use only what was known by then. They are set against two returns:
- adjusted: the change in the artist's quality-adjusted level over the next 12 months. Calibration aims at this.
- plain: the change in the artist's mean log price from the last 12 months to the next. It needs no model, but one
  lucky sale lifts both the score and the starting price, which pushes this correlation below zero.
"""

import numpy as np
import pandas as pd
import statsmodels.api as sm

import hci
from experiments import reporting
from experiments.real_data import folder
from experiments.simulated_auctions import SimulatedMarket, simulate_market
from hci.files.locating import Inputs
from hci.methods.artists.factors import FACTORS, score_of
from hci.methods.artists.parts import following_return
from hci.methods.artists.sales import month_label
from hci.methods.artists.scoring import Scorer, closes
from hci.series.index_series import IndexSeries

LEAST_ARTISTS = 20
PLANTED = {"artists": 200, "years": 10, "lots_a_year": 24}


def quarterly_correlations(sales: Inputs) -> pd.DataFrame:
    """The rank correlation, across artists, of each predictor with each return."""
    scorer = Scorer(sales)
    panel, rows = scorer.panel, []
    quarters = {scores.month: scores for scores in scorer.months(scorer.sales.last) if closes(scores.month, 3)}

    def mean_log_price(end: int) -> np.ndarray:
        return panel.mean(panel.window(end, 12), np.log(panel.price[panel.window(end, 12)]))

    for month, then in quarters.items():
        if month + 12 not in quarters:
            continue
        predictors = pd.DataFrame(then.factors, columns=FACTORS).dropna(axis="columns", how="all")
        predictors.insert(0, "equal", score_of(then.factors, np.ones(len(FACTORS))))
        predictors.insert(0, "calibrated", then.score)
        returns = {
            "adjusted": following_return(panel, quarters[month + 12].levels, then.members, month),
            "plain": (mean_log_price(month + 12) - mean_log_price(month))[then.members],
        }
        for name, values in returns.items():
            if (artists := int(np.isfinite(values).sum())) >= LEAST_ARTISTS:
                found = predictors.corrwith(pd.Series(values), method="spearman")
                rows.append({"period": month_label(month), "return": name, "artists": artists, **found})
    return pd.DataFrame(rows)


def summary(quarters: pd.DataFrame) -> pd.DataFrame:
    """Means over the quarters. Their years overlap, so the standard errors are Newey and West's."""
    quarters = quarters.assign(calibrated_less_equal=quarters["calibrated"] - quarters["equal"])
    rows = []
    for name, own in quarters.groupby("return"):
        for predictor, values in own.drop(columns=["period", "return", "artists"]).items():
            known = values.dropna().to_numpy()
            fit = sm.OLS(known, np.ones(len(known))).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
            rows.append((name, predictor, fit.params[0], fit.bse[0], len(known), own["artists"].median()))
    return pd.DataFrame(rows, columns=["return", "predictor", "correlation", "se", "quarters", "artists"])


def index_errors(series: IndexSeries, market: SimulatedMarket) -> pd.Series:
    """The log of the index over the true worth of the same holdings, month by month."""
    holdings = series.tables["constituents"].pivot(index="period", columns="artist", values="trailing_score").fillna(0)
    shares = holdings.div(holdings.sum(axis=1), axis=0).reindex(market.levels.index).ffill().shift()
    truth = (shares * market.levels.diff()).sum(axis=1).cumsum()
    return (np.log(series.rows.set_index("period")["index"] / 1000) - truth).dropna()


def planted(draws: int, noise: float) -> pd.DataFrame:
    """By the factor that drives returns: the last weights, how often its own is the largest, and the index's error."""
    rows = []
    for driver in (None, *FACTORS):
        for seed in range(draws):
            market = simulate_market(seed, driver=driver, noise=noise, **PLANTED)
            series = hci.hammer(market.sales, facts=market.facts, top=40, without=["sector"])
            weights = series.tables["weights"].iloc[-1][list(FACTORS)].astype(float)
            error = float(np.sqrt((index_errors(series, market) ** 2).mean()))
            rows.append({"driver": driver or "none", **weights, "largest": weights.idxmax() == driver, "error": error})
    return pd.DataFrame(rows).groupby("driver", sort=False).mean().reset_index()


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=10, help="simulated markets for each driver")
    parser.add_argument("--noise", type=float, nargs="+", default=[0.05, 0.2, 0.4], help="spreads of a lot's log price")
    arguments = parser.parse_args()

    quarters = quarterly_correlations(folder() / "art" / "agraart_poland.csv")
    means = summary(quarters)
    simulated = pd.concat(planted(arguments.draws, noise).assign(noise=noise) for noise in arguments.noise)
    metrics = dict(zip(means["return"] + "_" + means["predictor"], means["correlation"], strict=True))
    tables = {"Agra-Art's rank correlations": means, "Simulated markets": simulated}
    reporting.report("hammer_study", arguments, tables, metrics, decimals=3)


if __name__ == "__main__":
    main()
