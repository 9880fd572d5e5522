"""The SQLite file that the server keeps: its tables, and their migration from earlier releases."""
