import pandas as pd

from experiments.transform_coverage import trials


def test_intervals_that_rest_on_a_thin_period_hold_the_true_index():
    """With 100 draws, a true 95% falls below 88% once in 700. Bounds scaled with the values cover about half."""
    results = pd.DataFrame(trials("sets", 8, 100, ["rebase to May", "link in May", "combine from May"]))
    assert results.groupby("transform")["covered"].mean().min() >= 0.88
    assert results["covered"].mean() <= 0.99
