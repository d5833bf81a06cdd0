"""The ledger's file: its format, and transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from hci.errors import InputError

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"hcil")
WAIT_SECONDS = 60

_FORMAT_1 = {
    "definitions": """
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, recorded TEXT NOT NULL,
        linked_at TEXT, factors TEXT NOT NULL, reason TEXT NOT NULL""",
    "publications": """
        id INTEGER PRIMARY KEY, definition INTEGER NOT NULL REFERENCES definitions, recorded TEXT NOT NULL,
        version TEXT NOT NULL, method TEXT NOT NULL, level REAL NOT NULL, settings TEXT NOT NULL,
        baseline TEXT NOT NULL, sources TEXT NOT NULL, notes TEXT NOT NULL, warnings TEXT NOT NULL""",
    "records": """
        id INTEGER PRIMARY KEY, publication INTEGER NOT NULL REFERENCES publications,
        "group" TEXT NOT NULL, period TEXT NOT NULL, "index" REAL, lower REAL, upper REAL, n INTEGER,
        status TEXT NOT NULL, change_se REAL, previous REAL, shown INTEGER NOT NULL, reason TEXT NOT NULL,
        UNIQUE (publication, "group", period)""",
    "details": """
        id INTEGER PRIMARY KEY, publication INTEGER NOT NULL REFERENCES publications,
        name TEXT NOT NULL, periods TEXT NOT NULL, content BLOB NOT NULL,
        UNIQUE (publication, name)""",
}
_FORMAT_2 = {
    "facts": """
        id INTEGER PRIMARY KEY, publication INTEGER NOT NULL REFERENCES publications,
        name TEXT NOT NULL, content TEXT NOT NULL,
        UNIQUE (publication, name)""",
    "covariances": """
        id INTEGER PRIMARY KEY, publication INTEGER NOT NULL REFERENCES publications,
        "group" TEXT NOT NULL, periods TEXT NOT NULL, others TEXT NOT NULL, content BLOB NOT NULL,
        UNIQUE (publication, "group")""",
    "row_sets": """
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, sha256 TEXT NOT NULL, sheet TEXT NOT NULL, headers TEXT NOT NULL,
        extends INTEGER REFERENCES row_sets, content BLOB NOT NULL,
        UNIQUE (sha256, sheet)""",
    "acceptances": """
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, publication INTEGER REFERENCES publications,
        recorded TEXT NOT NULL, code TEXT NOT NULL, "group" TEXT NOT NULL, period TEXT,
        finding TEXT NOT NULL, person TEXT NOT NULL, reason TEXT NOT NULL""",
}
_ADDED = {1: _FORMAT_1, 2: _FORMAT_2}
"""A format only adds tables, so migrating touches nothing that was stored."""


@contextmanager
def transaction(path: Path, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent view of the ledger. A writer holds the lock from its first read, and commits all or nothing.

    Reading a ledger that does not exist gives an empty one, and creates no file. An older format is migrated by the
    first writer that adds something.
    """
    try:
        if writing or path.exists():
            with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as database:
                database.row_factory = sqlite3.Row
                database.execute("PRAGMA temp_store = MEMORY")
                database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                version = _format(database, path)
                if writing or version:
                    _upgrade(database, version, lasting=writing)
                    yield database
                    if database.total_changes:  # otherwise, and on an exception, closing rolls back
                        database.execute("COMMIT")
                    return
        with closing(sqlite3.connect(":memory:")) as empty:
            _upgrade(empty, 0)
            yield empty
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code not in _MENDS:
            raise
        raise InputError(f"{path}: the ledger cannot be used ({error}). {_MENDS[code]}") from error


@contextmanager
def private_copy(path: Path) -> Iterator[sqlite3.Connection]:
    """The ledger as it is now, in memory, for work so long that it would keep a publisher waiting."""
    with closing(sqlite3.connect(":memory:")) as copy:
        copy.row_factory = sqlite3.Row
        with transaction(path) as database:
            database.backup(copy)
        _upgrade(copy, _format(copy, path))
        yield copy


_MENDS = {
    sqlite3.SQLITE_BUSY: "Another program is holding it. Close that, and try again.",
    sqlite3.SQLITE_NOTADB: "Move that file away, or set HCI_LEDGER to the ledger's path.",
    sqlite3.SQLITE_CORRUPT: "Restore it from a backup.",
    sqlite3.SQLITE_FULL: "Free some disk space, and try again.",
    sqlite3.SQLITE_IOERR: "Check the disk, and try again.",
    sqlite3.SQLITE_READONLY: "Check that you may write to it and to its folder.",
    sqlite3.SQLITE_CANTOPEN: "Check that its folder exists and that you may write to it.",
}


def _format(database: sqlite3.Connection, path: Path) -> int:
    """Zero for a file that is still empty, as a first publish that was killed leaves it. Refuses other databases."""
    owner, version = (database.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version"))
    if owner == 0 and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        return 0
    if owner != APPLICATION_ID:
        raise InputError(f"{path}: is a database, but no hci ledger. {_MENDS[sqlite3.SQLITE_NOTADB]}")
    if version > FORMAT:
        raise InputError(f"{path}: has format {version}, and this hci reads up to {FORMAT}. Upgrade hci.")
    return int(version)


def _upgrade(database: sqlite3.Connection, version: int, *, lasting: bool = True) -> None:
    """Add the tables of later formats. A reader gets empty stand-ins in memory, and so needs no right to write."""
    # Statement by statement: `executescript` would commit, and a kill could then leave half a schema.
    for number in range(version + 1, FORMAT + 1):
        for table, columns in _ADDED[number].items():
            database.execute(f"CREATE {'' if lasting else 'TEMP '}TABLE {table} ({columns})")
            for change in ("UPDATE", "DELETE") if lasting else ():
                database.execute(
                    f"CREATE TRIGGER {table}_no_{change.lower()} BEFORE {change} ON {table} "
                    "BEGIN SELECT RAISE(ABORT, 'the ledger is only appended to'); END"
                )
        if lasting:
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {number}")
