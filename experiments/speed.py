"""hci beside its peers on simulated snapshots of a million stones, on the same cores, as ratios.

The parts share their files, which --folder keeps between runs. All of it takes about 20 minutes on two cores.
"""

import gzip
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from unittest import mock

import lightgbm
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor

import hci
from experiments import plain_recipe, reporting
from experiments.timing import run_hci, run_python, seconds_in_turn, seconds_of
from hci.baseline import import_trees, trainers
from hci.baseline.assessment import percentage_errors
from hci.baseline.linear import Linear
from hci.baseline.model import Model, predict_by_all
from hci.files import limits

Figure = tuple[str, float, float | None]
"""What was measured, hci's figure, and the peer's."""
BACKFILL = 9


class Bench:
    def __init__(self, folder: Path, rows: int) -> None:
        self.folder, self.rows = folder, rows

    def simulated(self, name: str, rows: int, snapshots: int) -> list[Path]:
        if not (self.folder / name / "truth.csv").exists():
            run_hci("simulate", "--out", self.folder / name, "--rows", str(rows), "--snapshots", str(snapshots))
        return sorted((self.folder / name / "snapshots").iterdir())

    @cached_property
    def weeks(self) -> list[Path]:
        return self.simulated("weeks", self.rows, 2)

    @cached_property
    def boosting(self) -> Path:
        """The default baseline, with its first fold's trees saved beside it in LightGBM's own format."""
        folder, boosters = self.folder / "boosting", []

        def keeping(booster: lightgbm.Booster) -> Any:
            boosters.append(booster)
            return import_trees.from_lightgbm(booster)

        if not folder.exists():
            with mock.patch.object(trainers, "from_lightgbm", keeping):
                hci.train(self.weeks[0]).save(folder)
            boosters[0].save_model(self.folder / "booster.txt")
        return folder

    def race(self, name: str, trees: Any, predict: Callable, prepare: Callable = lambda m: m) -> Figure:
        """Our time includes encoding and binning the clean table. The peer starts from its matrix."""
        encoder, rows, model = hci.load(self.boosting).encoder, hci.read(self.weeks[1]).rows, Model(Linear(0.0), trees)
        matrix, results = prepare(encoder.encode(rows)[0].matrix()), []
        ours = seconds_of(lambda: results.append(predict_by_all([model], encoder.encode(rows)[0], None)), 3)
        theirs = seconds_of(lambda: results.append(predict(matrix)))
        np.testing.assert_allclose(results[0], results[-1], rtol=0, atol=1e-9)
        return f"{name} prediction, {len(trees.roots)} trees, s", ours, theirs


def reading(bench: Bench) -> Iterator[Figure]:
    path = bench.weeks[0]
    with path.open() as lines, (odd := bench.folder / "subtotals.csv").open("w") as copy:
        copy.writelines(line if number % 1_000 else f"{line}Subtotal,1\n\n" for number, line in enumerate(lines, 1))
    hci.read(path)
    ours, with_odd, theirs = seconds_in_turn(
        [lambda: hci.read(path), lambda: hci.read(odd), lambda: pd.read_csv(path)], 5
    )
    yield "read and clean; pandas.read_csv, which only reads, s", ours, theirs
    yield "read and clean with a subtotal every 1,000 rows; without, s", with_odd, ours
    yield (
        "hci --help; import pandas, s",
        run_hci("--help", repeats=5).seconds,
        run_python("-c", "import pandas", repeats=5).seconds,
    )


def boosting(bench: Bench) -> Iterator[Figure]:
    yield "boosting baseline on disk, MB", _megabytes(bench.boosting), None
    booster = lightgbm.Booster(model_file=bench.folder / "booster.txt")
    yield bench.race("boosting", import_trees.from_lightgbm(booster), booster.predict)


def scoring(bench: Bench) -> Iterator[Figure]:
    copies = [bench.folder / f"copy {number}.csv" for number in range(BACKFILL)]
    for copy in copies:
        shutil.copy(bench.weeks[1], copy)
    recipe: list[str | Path] = [plain_recipe.__file__, bench.boosting, bench.folder / "booster.txt"]
    one, many = (run_hci("score", bench.boosting, *copies[:count], "--no-track", repeats=3) for count in (1, BACKFILL))
    plain_one, plain_none = run_python(*recipe, copies[0]), run_python(*recipe)
    yield "hci score, whole process; the plain recipe, s", one.seconds, plain_one.seconds
    yield (
        "each further snapshot, s",
        (many.seconds - one.seconds) / (BACKFILL - 1),
        plain_one.seconds - plain_none.seconds,
    )
    yield "peak memory to score one, GB", one.gigabytes, plain_one.gigabytes
    yield f"peak memory to score {BACKFILL}, GB", many.gigabytes, None


def scaling(bench: Bench) -> Iterator[Figure]:
    """The peer here is hci itself, on a tenth of the rows."""
    large = bench.simulated("large", 10 * bench.rows, 1)[0]
    for command in (["check"], ["score", str(bench.boosting), "--no-track"]):
        big, small = (run_hci(*command, path, repeats=2) for path in (large, bench.weeks[1]))
        yield f"{command[0]}, ten times the rows; once, s", big.seconds, small.seconds
        yield f"{command[0]}, ten times the rows; once, GB", big.gigabytes, small.gigabytes


def training(bench: Bench) -> Iterator[Figure]:
    folder = bench.folder / "timed"
    run = run_hci("train", bench.weeks[0], "--out", folder, "--overwrite", "--no-track")
    baseline, (seen, later) = hci.load(folder), (hci.read(path).rows for path in bench.weeks)
    unseen = later[~later["id"].isin(seen["id"])]
    fields = len(baseline.encoder.features)
    inputs, new_inputs = (baseline.encoder.encode(rows)[0].matrix()[:, :fields] for rows in (seen, unseen))
    forest = RandomForestRegressor(n_jobs=-1, random_state=0)
    yield (
        "hci train; the default forest, fitted once, s",
        run.seconds,
        seconds_of(lambda: forest.fit(inputs, np.log(seen["price"] / seen["carat"]))),
    )
    yield "peak memory to train, GB", run.gigabytes, None
    predictions = hci.value(baseline, unseen)["value"], np.exp(forest.predict(new_inputs)) * unseen["carat"]
    ours, theirs = (percentage_errors(np.log(unseen["price"] / predicted)).mean() for predicted in predictions)
    yield "MAPE on the next week's new stones, %", ours, theirs


def forest(bench: Bench) -> Iterator[Figure]:
    with mock.patch.object(trainers, "from_sklearn", wraps=import_trees.from_sklearn) as freezing:
        baseline = hci.train(bench.weeks[0], model="forest")
    folder = baseline.save(bench.folder / "forest", overwrite=True)
    grown, ranks = freezing.call_args_list[0].args

    def ranked(matrix: np.ndarray) -> np.ndarray:
        for position, rank in ranks.items():
            matrix[:, position] = rank[matrix[:, position].astype(int)]
        return matrix.astype(np.float32)

    yield "forest baseline on disk, MB", _megabytes(folder), None
    yield bench.race("forest", baseline.models[0].trees, grown.predict, ranked)
    yield (
        "peak memory to score by the forest, GB",
        run_hci("score", folder, bench.weeks[1], "--no-track").gigabytes,
        None,
    )


def refusals(bench: Bench) -> Iterator[Figure]:
    header = b"carat,color,clarity,price,note\n"
    bombs = {
        "51 million rows": (header, b"1,G,VS1,5000,x\n" * 10**6, limits.MAX_ROWS // 10**6 + 1),
        "over 8 GiB unpacked": (
            header,
            (b"1,G,VS1,5000," + b"x" * 4082 + b"\n") * 2**12,
            limits.MAX_BYTES // 2**24 + 1,
        ),
        "one endless line": (header, b"x" * 2**24, 600),
        "a million columns": (b"", b"c," * 10**6 + b"\n", 100),
    }
    for name, (start, block, times) in bombs.items():
        (path := bench.folder / "too-big.csv.gz").write_bytes(gzip.compress(start) + gzip.compress(block) * times)
        run = run_hci("check", path, expect=2)
        yield f"refusing {name}, s", run.seconds, None
        yield f"refusing {name}, GB", run.gigabytes, None


def _megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.iterdir()) / 1e6


PARTS = {part.__name__: part for part in (reading, boosting, scoring, scaling, refusals, training, forest)}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--folder", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.folder or Path(scratch), options.rows)
        bench.folder.mkdir(parents=True, exist_ok=True)
        table = pd.DataFrame(
            [figure for name in options.only for figure in PARTS[name](bench)], columns=["work", "hci", "peer"]
        )
    table["peer / hci"] = table["peer"].astype(float) / table["hci"]
    reporting.report("speed", options, {"Speed and memory": table}, dict(zip(table["work"], table["hci"], strict=True)))


if __name__ == "__main__":
    main()
