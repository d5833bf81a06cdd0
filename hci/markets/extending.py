"""A market file that `extends` another, resolved to one that stands alone."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from hci.errors import InputError, did_you_mean
from hci.settings import read_toml

INHERITED = "..."
"""In a list, this stands for the items of the list that it replaces."""
_ADDED_TO = ("exclude", "only")


def resolved(
    content: Mapping[str, Any], path: Path | None, built_in: Collection[str], heirs: tuple[Path, ...] = ()
) -> dict[str, Any]:
    """`content` over the market that it extends. Without the `path` of a file, that must be a built-in one."""
    own, origin = dict(content), str(path or "the market")
    if "extends" not in own:
        return own
    name, dropped = own.pop("extends"), own.pop("drop", [])
    if not isinstance(name, str):
        raise InputError(f'{origin}: `extends` takes one market, as in extends = "diamonds".')
    if not isinstance(dropped, list) or not all(isinstance(key, str) for key in dropped):
        raise InputError(f'{origin}: `drop` takes a list of keys, as in drop = ["fields.location"].')
    if "name" not in own:
        raise InputError(f"{origin}: the key 'name' is missing. A market that extends another needs its own.")
    if name in built_in:
        parent = Path(__file__).with_name(f"{name}.toml")
    elif path is None or not (parent := path.parent / name).is_file():
        raise InputError(
            f"{origin}: extends '{name}', and there is no such market. "
            f"Use {', '.join(built_in)}, or the path of a market file from this one's folder."
        )
    if parent.resolve() in heirs:
        raise InputError(f"{origin}: extends '{name}', which leads back to it. Remove one `extends`.")
    base = resolved(read_toml(parent), parent, built_in, (*heirs, parent.resolve()))
    for key in dropped:
        _drop(base, key, origin)
    for key in _ADDED_TO:
        if isinstance(rules := own.get(key), list) and INHERITED not in rules:
            own[key] = [INHERITED, *rules]
    if "classes" in own:  # its keys are alternatives, which must not be mixed
        base.pop("classes", None)
    merged: dict[str, Any] = _merged(base, own)
    return merged


def _merged(base: Any, own: Any) -> Any:
    """
    >>> _merged({"a": {"b": [1], "c": [2]}, "d": 3}, {"a": {"b": [0, "..."], "c": [4]}})
    {'a': {'b': [0, 1], 'c': [4]}, 'd': 3}
    """
    if isinstance(own, dict):
        base = base if isinstance(base, dict) else {}
        return base | {key: _merged(base.get(key), value) for key, value in own.items()}
    if isinstance(own, list):
        inherited = base if isinstance(base, list) else []
        return [item for entry in own for item in (inherited if entry == INHERITED else [entry])]
    return own


def _drop(base: dict[str, Any], key: str, origin: str) -> None:
    """Remove a key, or with "exclude.REASON" the rules that give that reason. A field takes its rules and blends."""
    section, _, name = key.partition(".")
    rules = _tables(base, "exclude")
    if section == "exclude" and name:
        known = [f"exclude.{rule.get('reason')}" for rule in rules]
        base["exclude"] = [rule for rule in rules if rule.get("reason") != name]
    else:
        *sections, last = key.split(".")
        table = base
        for part in sections:
            table = table[part] if isinstance(table.get(part), dict) else {}
        known = [".".join([*sections, other]) for other in table]
        table.pop(last, None)
        if sections == ["fields"]:
            base["exclude"] = [rule for rule in rules if rule.get("field") != last]
            base["blends"] = [blend for blend in _tables(base, "blends") if last not in blend]
    if key not in known:
        raise InputError(f"{origin}: drops '{key}', which the market that it extends lacks.{did_you_mean(key, known)}")


def _tables(content: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    found = content.get(key)
    return [table for table in found if isinstance(table, dict)] if isinstance(found, list) else []
