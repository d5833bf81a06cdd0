"""Printing: results to standard output, everything else to standard error."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from hci.findings import Finding
    from hci.markets.table import Source

_MOST_OF_A_KIND = 3
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Users' text must not drive the terminal."""
    return _CONTROL.sub("?", text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def remark(notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
    for note in notes:
        say(f"Note: {note}")
    for warning in warnings:
        say(f"Warning: {warning}")


def tell(findings: "Sequence[Finding]") -> None:
    """Notes, then warnings, and reviews last, where the eye rests. Of each kind of review, only the latest few."""
    from hci.findings import sentences
    from hci.review.acceptance import ACCEPTED, name_of, still_open

    notes = sentences((f for f in findings if f.code != ACCEPTED), "note")
    accepted = sentences((f for f in findings if f.code == ACCEPTED), "note")
    remark([*notes, *accepted[-_MOST_OF_A_KIND:]], sentences(findings, "warning"))
    by_code: dict[str, list[Finding]] = {}
    for review in still_open(findings):
        by_code.setdefault(review.code, []).append(review)
    for code, own in by_code.items():
        shown = ([review for review in own if review.message] or own)[-_MOST_OF_A_KIND:]
        for review in shown:
            group = f", sub-index {review.group}" if review.group else ""
            say(f"\nREVIEW {name_of(review)}{group} ({review.status or code})")
            for line in filter(None, (review.message, review.advice)):
                say(f"  {line}")
        if len(own) > len(shown):
            say(f"\nREVIEW {code}: {len(own) - len(shown):,} more. --findings FILE lists them all.")
    if by_code:
        say("")


def account(sources: "Iterable[Source]") -> None:
    """Say what each file lost, and why."""
    for source in sources:
        if source.left_out:
            say(f"{source.name}: {source.read:,} rows read, {source.kept:,} kept. Left out:")
            for group in source.left_out:
                say(f"  {group}")


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = json.loads(frame.to_json(orient="records", date_format="iso", double_precision=12))
    return rows


def show(frame: "pd.DataFrame", format: str, title: str = "", decimals: int = 2) -> None:
    """Print a result. `title` and `decimals` shape the table for people; CSV and JSON keep their precision."""
    if format == "csv":
        from hci.writing import to_csv

        sys.stdout.write(to_csv(frame, decimals=8))
    elif format == "json":
        print(json.dumps(records(frame), indent=1, ensure_ascii=False))
    else:
        _show_table(frame, title, decimals)


def _show_table(frame: "pd.DataFrame", title: str, decimals: int) -> None:
    import pandas as pd
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def cell(value: Any) -> Text:
        if pd.isna(value):
            return Text("")
        if isinstance(value, pd.Timestamp):
            return Text(str(value).removesuffix(" 00:00:00"))
        return Text(printable(f"{value:z.{decimals}f}" if isinstance(value, float) else str(value)))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, dtype in frame.dtypes.items():
        table.add_column(cell(name), justify="right" if pd.api.types.is_numeric_dtype(dtype) else "left")
    for row in frame.itertuples(index=False):
        table.add_row(*map(cell, row))
    if title:
        print(f"\n{printable(title)}")
    # Wider than any terminal: a line that wraps is untidy, but a number cut short is wrong.
    with (console := Console(width=10_000)).capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress(done, total)` callback, which draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
