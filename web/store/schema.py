"""Making the store's tables, which the files in `tables/` describe."""

import sqlite3
from pathlib import Path

_TABLES = Path(__file__).with_name("tables")


def create_tables(database: sqlite3.Connection) -> None:
    """Statement by statement, since `executescript` would commit the transaction that is open."""
    for path in sorted(_TABLES.glob("*.sql")):
        statement = ""
        for line in path.read_text(encoding="utf-8").splitlines(keepends=True):
            statement += line
            if sqlite3.complete_statement(statement):
                database.execute(statement)
                statement = ""
