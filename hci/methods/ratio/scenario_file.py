"""A scenario as data, checked against the baseline that it is to run on."""

from pathlib import Path

from pydantic import Field, PositiveFloat

from hci.baseline.frozen import Baseline
from hci.errors import InputError
from hci.files.spelling import key
from hci.markets.levels import Vocabulary
from hci.markets.market import Market
from hci.settings import Settings, read_settings

BUILT_IN = ("fashion", "slump")


class Range(Settings):
    minimum: float | None = None
    below: float | None = None


class Change(Settings):
    where: dict[str, str | list[str] | Range] = {}
    share: float = Field(default=1.0, gt=0, le=1)
    """Of the rows that fit `where`."""
    become: dict[str, str] = {}
    """New levels. The price follows, by the model."""
    price: PositiveFloat | list[PositiveFloat] = 1.0
    """A factor, or one for each snapshot."""


class Scenario(Settings):
    format: int = Field(default=1, ge=1)
    name: str
    snapshots: int = Field(default=13, ge=1, le=5_000)
    change: list[Change] = Field(min_length=1)


def load_scenario(source: str | Path, baseline: Baseline) -> Scenario:
    if source not in BUILT_IN and not Path(source).is_file():
        raise InputError(
            f"There is no scenario '{source}'. Use {' or '.join(BUILT_IN)}, or the path of a scenario file."
        )
    plan = read_settings(Path(__file__).with_name(f"{source}.toml") if source in BUILT_IN else source, Scenario)
    features = {feature.name: feature for feature in baseline.encoder.features}
    for change in plan.change:
        if isinstance(change.price, list) and len(change.price) != plan.snapshots:
            raise InputError(
                f"{source}: `price` lists {len(change.price)} factors for {plan.snapshots} snapshots. "
                "Give one for each."
            )
        for name, wanted in [*change.where.items(), *change.become.items()]:
            if name not in features:
                raise InputError(
                    f"{source}: the baseline does not price by '{name}'. Use one of: {', '.join(features)}."
                )
            if isinstance(wanted, Range) != (features[name].kind == "number"):
                raise InputError(
                    f"{source}: a number takes a range, such as {{ below = 1 }}, "
                    f"and any other field a level. Mend '{name}'."
                )
            for level in [] if isinstance(wanted, Range) else named_levels(baseline.market, name, wanted):
                if key(level) not in map(key, features[name].levels):
                    raise InputError(
                        f"{source}: the baseline has no {name} '{level}'. "
                        "Train on a snapshot that has, or use another scenario."
                    )
    return plan


def named_levels(market: Market, name: str, wanted: str | list[str]) -> list[str]:
    return [
        Vocabulary(market.fields[name]).level(level) or level
        for level in ([wanted] if isinstance(wanted, str) else wanted)
    ]
