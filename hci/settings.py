"""Settings files: TOML in, a checked model out, with every problem named at once."""

import tomllib
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from hci.errors import InputError


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
    NEWEST_FORMAT: ClassVar[int] = 1
    """Of a file that has the key `format`."""


S = TypeVar("S", bound=Settings)


def read_settings(path: str | Path, model: type[S]) -> S:
    return parse_settings(read_toml(path), model, str(path))


def read_toml(path: str | Path) -> dict[str, Any]:
    try:
        raw = Path(path).read_bytes()
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be opened ({error.strerror}). Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Mend that line.") from error


def parse_settings(content: dict[str, Any], model: type[S], origin: str) -> S:
    if "format" in model.model_fields:
        newest, stated = model.NEWEST_FORMAT, content.get("format")
        if isinstance(stated, int) and stated > newest:
            raise InputError(f"{origin}: has format {stated}, and this hci reads up to {newest}. Upgrade hci.")
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError("\n".join(f"{origin}: {_explain(problem)}" for problem in error.errors())) from error


def _explain(problem: Any) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return f"unknown key '{key}'. Check its spelling, or remove it."
    if problem["type"] == "missing":
        return f"the key '{key}' is missing. Add it."
    message = problem["msg"].removeprefix("Value error, ")
    return f"{key}: {message}." if key else f"{message}."
