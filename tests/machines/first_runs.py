"""A program that interrupts first runs, and then races two. It forks, so that MLflow is imported only once."""

import json
import multiprocessing
import os
import signal
import sqlite3
from contextlib import closing
from functools import partial

import mlflow.store.tracking.sqlalchemy_store  # noqa: F401
import sqlalchemy

from hci.tracking.runs import track_study

processes = multiprocessing.get_context("fork")


def track():
    track_study("first", {}, {"answer": 1.0}, {})


def interrupted_while_migrating():
    @sqlalchemy.event.listens_for(sqlalchemy.Engine, "after_cursor_execute")
    def interrupt(_connection, _cursor, statement, *_):
        if "CREATE TABLE registered_models" in statement:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            signal.raise_signal(signal.SIGINT)

    track()


def killed_while_writing():
    class Doomed(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.startswith("CREATE INDEX"):
                os.kill(os.getpid(), signal.SIGKILL)
            super().execute("PRAGMA cache_size = 1")  # so that the unfinished pages do reach the file
            return super().execute(statement, *values)

    sqlite3.connect = partial(sqlite3.connect, factory=Doomed)
    track()


def outcome(*targets):
    running = [processes.Process(target=target) for target in targets]
    for process in running:
        process.start()
    for process in running:
        process.join()
    with closing(sqlite3.connect("mlflow.db")) as store:
        made = store.execute("SELECT name FROM sqlite_master").fetchall()
        runs = [status for (status,) in store.execute("SELECT status FROM runs")] if made else None
    return [process.exitcode for process in running], runs


if __name__ == "__main__":
    print(json.dumps([outcome(interrupted_while_migrating), outcome(killed_while_writing), outcome(track, track)]))
