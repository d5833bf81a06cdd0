"""The settings of a training. models/ has recipes to copy."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from hci.errors import check_choice
from hci.settings import Settings, parse_settings, read_settings

TRAINERS = ("boosting", "forest", "glm")
METHODS = ("calibrated", "paper")
_LARGE_ROWS = 300_000


class Boosting(Settings):
    learning_rate: float = Field(default=0.07, gt=0, le=1)
    leaves: int = Field(default=64, ge=2, le=64)
    max_rounds: int = Field(default=1500, ge=1, le=20_000)
    patience: int = Field(default=100, ge=1)
    min_leaf_rows: int = Field(default=10, ge=1)
    input_share: float = Field(default=0.65, gt=0, le=1)
    l2: float = Field(default=1.5, ge=0)
    smoothing: float = Field(default=10.0, ge=0)
    bins: int = Field(default=511, ge=2, le=4095)


class Forest(Settings):
    trees: int = Field(default=100, ge=1, le=5_000)
    min_leaf_rows: int = Field(default=3, ge=1)
    input_share: float = Field(default=0.4, gt=0, le=1)
    max_nodes: int = Field(default=5_000_000, ge=1_000, le=60_000_000)


class Glm(Settings):
    penalty: float = Field(default=0.01, gt=0)


class Recipe(Settings):
    format: int = Field(default=1, ge=1)
    model: Literal["boosting", "forest", "glm"] = "boosting"
    method: Literal["calibrated", "paper"] = "calibrated"
    seed: int = Field(default=0, ge=0, lt=2**31)
    folds: int | None = Field(default=None, ge=2, le=20)
    common_rows: int = Field(default=20, ge=2)
    min_class_rows: int = Field(default=30, ge=5)
    equal_share: float = Field(default=0.5, ge=0, le=1)
    boosting: Boosting = Boosting()
    forest: Forest = Forest()
    glm: Glm = Glm()

    @property
    def calibrated(self) -> bool:
        return self.method == "calibrated"

    @property
    def cross_fitted(self) -> bool:
        """The GLM has too few parameters to remember an item, so one fit serves, unless it has text."""
        return self.calibrated and self.model != "glm"

    def fold_count(self, rows: int) -> int:
        return self.folds or (2 if rows >= _LARGE_ROWS else 5)


def load_recipe(recipe: str | Path | Recipe | None = None, **overrides: Any) -> Recipe:
    """A recipe file, or the defaults, with any of `model`, `method` and `seed` replaced."""
    given = {name: value for name, value in overrides.items() if value is not None}
    for name, choices in (("model", TRAINERS), ("method", METHODS)):
        check_choice(f"--{name}", given.get(name, choices[0]), choices)
    base = Recipe() if recipe is None else recipe if isinstance(recipe, Recipe) else read_settings(recipe, Recipe)
    return parse_settings(base.model_dump() | given, Recipe, "the options")
