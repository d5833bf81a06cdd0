import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci import InputError
from hci.series.movement import latest_change
from tests.series.made import months, sampled, series, values_of, weeks

LEVELS = st.lists(st.floats(10, 1e4), min_size=3, max_size=30)
SALES = [22000, 20000, 30000, 35000, 35000, 40000, 60000, 50000, 45000, 50000, 53000, 60000]


@given(LEVELS, st.data())
def test_rebasing_and_back_is_the_same_series(values, data):
    made = sampled(values, errors=np.linspace(0.01, 0.1, len(values)), widening=1.2)
    base = data.draw(st.sampled_from(weeks(len(values))))
    there = hci.rebase(made, base=base)
    assert there.rows.set_index("period")["index"][base] == pytest.approx(100)
    back = hci.rebase(there, value=values[0])
    assert back.rows[["index", "lower", "upper"]].to_numpy() == pytest.approx(
        made.rows[["index", "lower", "upper"]].to_numpy()
    )


def test_rebasing_to_a_years_average_treats_each_sub_index_alike():
    parts = {"a": [10, 20, 20], "late": [np.nan, np.nan, 5]}
    made = hci.rebase(series([100, 300, 400], months(3, "2020-11"), parts=parts), base="2020")
    assert values_of(made) == pytest.approx([50, 150, 200])
    assert list(made.groups["index"]) == pytest.approx([200 / 3, 400 / 3, 400 / 3, np.nan, np.nan, np.nan], nan_ok=True)


def test_resampling_marks_partial_periods_and_keeps_gaps():
    made = series([1, 2, 3, 4, np.nan, 8], ["2020-01", "2020-02", "2020-03", "2020-05", "2020-08", "2020-10"])
    quarters = hci.resample(made, period="quarter")
    assert values_of(quarters) == pytest.approx([2, 4, np.nan, 8], nan_ok=True)
    assert list(quarters.rows["status"]) == [
        "ok",
        "partial period: rests on 1 of 3 months",
        "no value in this period",
        "partial period",
    ]
    assert quarters.rows["n"][0] == 150
    assert values_of(hci.resample(made, period="quarter", how="last"))[0] == 3


def test_a_week_belongs_to_the_year_of_its_thursday():
    made = hci.resample(series([1, 3, 10], ["2020-W52", "2020-W53", "2021-W01"]), period="year")
    assert dict(zip(made.rows["period"], values_of(made), strict=True)) == {"2020": 2, "2021": 10}


@pytest.mark.parametrize(("alpha", "last"), [(1, 60000), (0.5, 55379.9), (0.2, 47380.3)])
def test_exponential_smoothing_gives_the_papers_values(alpha, last):
    assert values_of(hci.smooth(series(SALES), alpha=alpha))[-1] == pytest.approx(last, abs=0.05)


def test_a_moving_mean_skips_gaps():
    smoothed = hci.smooth(series([3, 6, np.nan, 9, 12]))
    assert values_of(smoothed) == pytest.approx([np.nan, np.nan, np.nan, 6, 9], nan_ok=True)
    assert list(smoothed.rows["status"][1:4]) == ["fewer than 3 values so far", "no sales", "ok"]


@given(LEVELS, st.sampled_from([{"window": 2}, {"alpha": 0.3}]))
def test_smoothing_never_looks_ahead(values, options):
    whole, cut = (values_of(hci.smooth(series(part), **options)) for part in (values, values[:-1]))
    assert cut == pytest.approx(whole[:-1], nan_ok=True)


def test_combining_is_a_collections_worth():
    a = series([7, 50, 100, np.nan, 50], months(5))
    b = series([1000, 500, 1000, 1000], months(4, "2020-02"))
    both = hci.combine([a, b], weights=[60, 40])
    assert list(both.rows["period"]) == months(4, "2020-02")
    assert values_of(both) == pytest.approx([100, 140, np.nan, 100], nan_ok=True)


def test_combining_meets_at_the_lower_frequency():
    both = hci.combine([series([10] * 12 + [20] * 12, months(24)), series([100, 100], ["2020", "2021"])])
    assert values_of(both) == pytest.approx([100, 150])


@given(LEVELS, st.floats(0.01, 100), st.data())
def test_linking_a_series_to_its_own_rescaled_tail_restores_it(values, scale, data):
    joint, labels = data.draw(st.integers(0, len(values) - 1)), weeks(len(values))
    tail = series(np.array(values[joint:]) * scale, labels[joint:])
    assert values_of(hci.link(series(values[: joint + 1]), tail)) == pytest.approx(values)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda s: hci.rebase(s, base="1999"), "no value in 1999"),
        (lambda s: hci.rebase(s, base="2020-01-16"), "no value in 2020-01-16"),
        (lambda s: hci.rebase(s, value=0), "--value"),
        (lambda s: hci.resample(s, period="week"), "a value each month"),
        (lambda s: hci.resample(series([1], ["spring"]), period="year"), "'spring' is no date"),
        (lambda s: hci.smooth(s, window=2, alpha=0.5), "not both"),
        (lambda s: hci.smooth(s, alpha=0), "--alpha"),
        (lambda s: hci.combine([s, s], weights=[1]), "one weight for each"),
        (lambda s: hci.combine([s, s], weights=[1, -1]), "above zero"),
        (lambda s: hci.combine([s, series([1], ["1999-01"])]), "no period in which all"),
    ],
)
def test_bad_requests(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(series([1, 2, 3], months(3)))


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"margin": 20, "change_se": [np.nan, 0.005]}, True),  # log 1.01 is 1.99 standard errors
        ({"margin": 1, "change_se": [np.nan, 0.0051]}, False),
        ({"margin": 7.0}, True),  # two independent margins of 7.07 make one of 10
        ({"margin": 7.15}, False),
        ({"margin": np.nan}, None),
    ],
)
def test_whether_a_change_is_beyond_noise(options, verdict):
    for values in ([1000, 1010], [1010, 1000]):
        assert latest_change(series(values, **options)).beyond_noise is verdict


def test_a_change_across_a_link_counts_the_errors_before_it():
    old, new = series([1000, 1010], margin=np.array([0, 15])), series([1000, 1000], weeks(3)[1:], margin=1)
    assert latest_change(hci.link(old, new), 2).beyond_noise is False
