import os
import shutil

import pandas as pd
import pytest

import hci
from hci.tracking.store import connected
from tests.stones import baseline, stones


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """One store with a training in it, since making MLflow's tables is slow."""
    folder = tmp_path_factory.mktemp("tracked")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        return folder, hci.track(baseline())


@pytest.fixture
def client(store, own_folder, monkeypatch):
    monkeypatch.chdir(store[0])
    with connected() as mlflow:
        return mlflow.MlflowClient()


def training(client):
    return client.search_runs([client.get_experiment_by_name("hci").experiment_id], "tags.`hci.command` = 'train'")[-1]


def test_a_training_logs_its_settings_data_errors_and_picture(client):
    run, frozen = training(client), baseline()
    assert run.data.params["boosting.max_rounds"] == "40"
    assert run.data.params["data_sha256"] == frozen.sources[0].sha256
    assert run.data.metrics["mape"] == frozen.manifest["mape"]
    assert run.data.metrics["mdape/under 0.5"] == frozen.errors["mdape"][0]
    assert run.data.metrics["importance/colour"] > run.data.metrics["importance/polish"]
    assert run.data.metrics["cod"] == frozen.ratio_study.set_index("by").loc["all", "cod"]
    assert any(name.startswith("worth/colour/") for name in run.data.metrics)
    assert "diagnostics.png" in [artifact.path for artifact in client.list_artifacts(run.info.run_id)]
    assert "MLFLOW_TRACKING_URI" not in os.environ
    assert os.environ["MLFLOW_DISABLE_TELEMETRY"]


def test_the_registered_model_values_stones_and_holds_no_pickle(store, client):
    import mlflow

    assert store[1] == "models:/diamonds-boosting/1"
    with connected():
        model = mlflow.pyfunc.load_model(store[1])
    rows = stones(1)[:50].drop(columns="price")
    for form in (rows, rows.astype(object), rows.astype("category")):
        pd.testing.assert_series_equal(
            model.predict(form)["value"], hci.value(baseline(), rows)["value"], check_exact=True
        )
    assert not list(store[0].rglob("*.pkl"))


def test_scoring_by_address_logs_a_curve_linked_to_its_baseline(client, cli):
    for week in (1, 2):
        stones(week).to_csv(f"2025-02-0{week}.csv", index=False)
    frame = cli(
        "score",
        "models:/diamonds-boosting/latest",
        "2025-02-01.csv",
        "2025-02-02.csv",
        "--by",
        "shape",
        "--format",
        "csv",
    ).frame()
    trained = training(client)
    run = client.search_runs([trained.info.experiment_id], "tags.`hci.command` = 'score'")[0]
    curve = [(point.step, point.value) for point in client.get_metric_history(run.info.run_id, "index")]
    assert sorted(curve) == [(0, pytest.approx(frame["index"][0])), (1, pytest.approx(frame["index"][1]))]
    assert run.data.tags["hci.baseline_run"] == trained.info.run_id
    assert run.data.params["baseline"] == "models:/diamonds-boosting/1"
    assert "group/Oval" in run.data.metrics
    for address in (f"runs:/{trained.info.run_id}", f"runs:/{trained.info.run_id}/baseline"):
        assert hci.load(address).id == baseline().id


def test_comparable_sets_overlay_the_models_curve(client):
    weeks = {"2025-01-06": stones(), "2025-01-13": stones(1)}
    runs = [client.get_run(hci.track(series)) for series in (hci.score(baseline(), weeks), hci.sets(weeks))]
    assert runs[0].info.experiment_id == runs[1].info.experiment_id
    assert runs[1].data.metrics["index"] == pytest.approx(runs[0].data.metrics["index"], rel=0.02)


def test_an_unknown_address_is_the_users_to_mend(client):
    with pytest.raises(hci.InputError, match="models:/nothing/1: cannot be fetched"):
        hci.load("models:/nothing/1")


def test_a_broken_store_costs_only_a_warning(cli, monkeypatch):
    stones().to_csv("a.csv", index=False)
    shutil.copy("a.csv", "mlflow.db")
    trained = cli("train", "a.csv", "--out", "b", "--model", "glm")
    scored = cli("score", "b", "a.csv", "--format", "csv")
    assert (trained.code, scored.frame()["index"][0]) == (0, 1000)
    assert "not tracked in MLflow" in trained.err
    assert "not tracked in MLflow" in scored.err


def test_a_review_is_in_the_runs_tags(client):
    sound = hci.IndexSeries(
        pd.DataFrame({"period": ["2020", "2021"], "index": 100, "lower": 99, "upper": 101, "n": 9}), ""
    )
    doubted = sound.with_findings(hci.Finding("stale", "review", status="stale file", period="2021"))
    tags = [client.get_run(hci.track(series)).data.tags for series in (sound, doubted)]
    assert [(own["hci.status"], own["hci.review"]) for own in tags] == [
        ("ok", "none"),
        ("review: stale file", "2021 review: stale file"),
    ]


def test_a_series_with_no_counts_and_a_gap_is_tracked(client):
    values = pd.Series([100, None, 102], pd.period_range("2025-01", periods=3, freq="M"), float)
    run = hci.track(values)
    assert [(point.step, point.value) for point in client.get_metric_history(run, "index")] == [(0, 100), (2, 102)]
    assert client.get_metric_history(run, "n") == []
