import pandas as pd

from experiments.transform_coverage import trials


def test_intervals_that_rest_on_a_thin_period_hold_the_true_index():
    """With 50 draws, a true 95% falls below 84% less than once in 1,000. Scaled bounds cover about half."""
    results = pd.DataFrame(trials("sets", 8, 50, ["rebase to May", "link in May", "combine from May"]))
    assert results.groupby("transform")["covered"].mean().min() >= 0.84
    assert results["covered"].mean() < 1
