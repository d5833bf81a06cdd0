"""Logging trainings, indices and studies to MLflow."""

import json
import math
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pandas as pd

import hci
from hci.errors import InputError
from hci.markets.table import Source
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import IndexSeries
from hci.tracking.model import log_model
from hci.tracking.store import connected
from hci.writing import to_csv

if TYPE_CHECKING:
    from hci.baseline.frozen import Baseline

EXPERIMENT = "hci"
STUDIES = "hci-studies"
_MAX_PARAMETER = 6_000
_MAX_TAG = 5_000
_MAX_GROUPS = 30


def track(result: "Baseline | SeriesLike", name: str | None = None) -> str:
    """Log a baseline or an index to MLflow. Returns the baseline's `models:/` address, or the index's run id."""
    if isinstance(result, IndexSeries | pd.Series):
        return track_series(as_series(result), name)
    return track_baseline(result, name)


def track_baseline(baseline: "Baseline", name: str | None = None) -> str:
    """Registered as `name`, or else as MARKET-TRAINER."""
    from hci.tracking.plots import diagnostic_plot

    about = baseline.summary()
    registered = name or re.sub(
        r"[^\w.-]+", "-", f"{about['market']}-{about['trainer']}" + "-paper" * (about["method"] == "paper")
    )
    tags = {"hci.command": "train", "hci.baseline": baseline.id}
    with _run(EXPERIMENT, f"train {about['trainer']} {about['label']}", tags) as run:
        settings = baseline.recipe.model_dump(exclude={"format", *({"boosting", "forest", "glm"} - {about["trainer"]})})
        features = [feature.name for feature in baseline.encoder.features]
        run.parameters(
            settings | {"market": about["market"], "snapshot": about["label"], "features": ", ".join(features)}
        )
        run.data(baseline.sources)
        run.metrics({name: [about[name]] for name in ("mape", "mdape", "rows")})
        run.metrics(
            {f"{name}/{row['class']}": [row[name]] for row in about["classes"] for name in ("mape", "mdape", "weight")}
        )
        run.metrics({f"importance/{field}": [rise] for field, rise in baseline.importance.items()})
        run.metrics(
            {
                name + ("" if row["by"] == "all" else f"/{row['by']}/{row['group']}"): [row[name]]
                for row in baseline.ratio_study.to_dict("records")
                for name in ("median_ratio", "cod", "prd", "prb")
            }
        )
        run.metrics({f"worth/{row.field}/{row.level}": [row.premium] for row in baseline.worth.itertuples()})
        run.tables({"ratio_study": baseline.ratio_study, "worth": baseline.worth})
        run.tables({"errors": baseline.errors, "importance": baseline.importance.rename_axis("field").reset_index()})
        run.client.log_figure(run.id, diagnostic_plot(baseline), "diagnostics.png")
        return log_model(run.mlflow, baseline, registered)


def track_series(series: IndexSeries, name: str | None = None) -> str:
    """Every method logs the same metric names, with a step for each period, so that their curves overlay."""
    about, rows = series.baseline or {}, series.rows
    tags = {
        "hci.command": series.method.replace("_", "-"),
        "hci.first": rows["period"].iloc[0],
        "hci.last": rows["period"].iloc[-1],
        **_review_tags(series),
    }
    title = name or series.name or " ".join(filter(None, [tags["hci.command"], about.get("trainer")]))
    with _run(EXPERIMENT, title, tags | ({"hci.baseline": about["id"]} if about else {})) as run:
        run.parameters({**series.settings, **{key: about[key] for key in ("trainer", "method", "market") if about}})
        run.data(series.sources)
        run.metrics({column: rows[column].tolist() for column in ("index", "lower", "upper", "n")})
        run.link(about.get("id"))
        if series.groups is not None:
            largest = series.groups.groupby("group", sort=False)["n"].sum().nlargest(_MAX_GROUPS).index
            curves = series.groups.pivot(index="period", columns="group", values="index").reindex(rows["period"])
            run.metrics({f"group/{group}": curves[group].tolist() for group in largest})
        run.tables(
            {"index": series.to_frame(), **{key: table for key, table in series.tables.items() if key[0] != "_"}}
        )
    return run.id


def _review_tags(series: IndexSeries) -> dict[str, str]:
    """`hci.status` is the latest period's. `hci.review` names every review in the run, or is "none"."""
    reviews = [
        " ".join(filter(None, [f.group, f.period, f.shown_status])) for f in series.findings if f.severity == "review"
    ]
    named = "; ".join(dict.fromkeys(reversed(reviews))) or "none"
    return {"hci.status": series.rows["status"].iloc[-1][:_MAX_TAG], "hci.review": named[:_MAX_TAG]}


def track_study(
    name: str, settings: Mapping[str, Any], metrics: Mapping[str, float], tables: Mapping[str, pd.DataFrame]
) -> str:
    with _run(STUDIES, name, {"hci.command": "study"}) as run:
        run.parameters(settings)
        run.metrics({key: [value] for key, value in metrics.items()})
        run.tables(tables)
    return run.id


class _Run:
    def __init__(self, mlflow: Any, info: Any) -> None:
        self.mlflow, self.client = mlflow, mlflow.MlflowClient()
        self.id: str = info.run_id
        self.experiment = info.experiment_id

    def parameters(self, settings: Mapping[str, Any]) -> None:
        flat = pd.json_normalize(json.loads(json.dumps(dict(settings), default=str)), max_level=1).to_dict("records")
        values = {
            _key(key): str(value)[:_MAX_PARAMETER] for row in flat for key, value in row.items() if value is not None
        }
        self.mlflow.log_params(values)

    def data(self, sources: tuple[Source, ...]) -> None:
        self.parameters(
            {"data": ", ".join(source.name for source in sources), "data_sha256": ", ".join(s.sha256 for s in sources)}
        )
        columns = ["file", "sha256", "read", "kept", "left_out"]
        rows = [(s.name, s.sha256, s.read, s.kept, "; ".join(map(str, s.left_out))) for s in sources]
        self.tables({"data": pd.DataFrame(rows, columns=columns)})

    def metrics(self, curves: Mapping[str, list[float]]) -> None:
        now = int(time.time() * 1000)
        points = [
            self.mlflow.entities.Metric(_key(name), float(value), now + step, step)
            for name, values in curves.items()
            for step, value in enumerate(values)
            if pd.notna(value) and math.isfinite(value)
        ]
        self.client.log_batch(self.id, metrics=points)

    def tables(self, tables: Mapping[str, pd.DataFrame]) -> None:
        for name, table in tables.items():
            self.client.log_text(self.id, to_csv(table), f"{_key(name)}.csv")

    def link(self, baseline: str | None) -> None:
        """Name the training's run, and show its model as this run's input."""
        if not baseline or not baseline.isalnum():
            return
        wanted = f"tags.`hci.baseline` = '{baseline}' and tags.`hci.command` = 'train'"
        for training in self.client.search_runs([self.experiment], wanted, max_results=1):
            self.client.set_tag(self.id, "hci.baseline_run", training.info.run_id)
            outputs = self.client.get_run(training.info.run_id).outputs
            models = [
                self.mlflow.entities.LoggedModelInput(output.model_id)
                for output in (outputs.model_outputs if outputs else [])
            ]
            self.client.log_inputs(self.id, models=models)


def _key(name: str) -> str:
    """MLflow allows only these characters in a name, and reads it as a path."""
    parts = [
        re.sub(r"[^\w\-. ]", lambda sign: f"_{ord(sign[0]):x}", part).strip(". ") or "_" for part in name.split("/")
    ]
    return "/".join(parts)[:240]


@contextmanager
def _run(experiment: str, title: str, tags: Mapping[str, str]) -> Iterator[_Run]:
    with connected() as mlflow:
        number = _experiment_id(mlflow, os.environ.get("MLFLOW_EXPERIMENT_NAME") or experiment)
        tags = {**tags, "hci.version": hci.__version__}
        with mlflow.start_run(
            experiment_id=number, run_name=title, tags=tags, nested=bool(mlflow.active_run())
        ) as active:
            yield _Run(mlflow, active.info)


def _experiment_id(mlflow: Any, name: str) -> str:
    client = mlflow.MlflowClient()
    if (found := client.get_experiment_by_name(name)) is None:
        try:
            # Without a kind, MLflow's UI opens an experiment on its tracing pages, which are empty.
            return client.create_experiment(name, tags={"mlflow.experimentKind": "custom_model_development"})
        except mlflow.MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
            found = client.get_experiment_by_name(name)  # another run came first
    if found.lifecycle_stage == "deleted":
        raise InputError(
            f"The experiment '{name}' was deleted. Restore it with `mlflow experiments restore --experiment-id "
            f"{found.experiment_id}`, or name another in MLFLOW_EXPERIMENT_NAME."
        )
    return found.experiment_id
