-- A day has versions, of which one is live. A version comes from a search, or from an edit of another version.

CREATE TABLE days (
    id TEXT PRIMARY KEY,
    firm TEXT,
    name TEXT NOT NULL,
    date TEXT,  -- Of the deliveries, if the orders name it.
    created REAL NOT NULL,
    live INTEGER,  -- The number of the version that the drivers get.
    last_version INTEGER NOT NULL DEFAULT 0,  -- So that no number is given twice.
    state BLOB  -- The dispatcher's snapshot, from the first entry on.
);

-- A search, with the options and uploads that it reads. The edits of its result read the same.
CREATE TABLE plans (
    id TEXT PRIMARY KEY,
    day TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    created REAL NOT NULL,
    name TEXT NOT NULL,
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    stop_wanted INTEGER NOT NULL DEFAULT 0,
    started REAL,
    error TEXT,
    revision INTEGER NOT NULL DEFAULT 0,  -- It counts the changes of the routes that this id stands for.
    version INTEGER,  -- The number of its result, or of the edit of that which this id stands for.
    cost REAL,  -- Of that version, or of the best so far.
    notes TEXT NOT NULL DEFAULT '[]',
    options TEXT NOT NULL,
    task TEXT NOT NULL,
    best_so_far TEXT
);
CREATE INDEX plans_by_day ON plans (day);

CREATE TABLE IF NOT EXISTS files (digest TEXT PRIMARY KEY, data BLOB NOT NULL);

CREATE TABLE uploads (
    plan TEXT NOT NULL REFERENCES plans ON DELETE CASCADE,
    role TEXT NOT NULL,  -- The field of the order that holds it.
    position INTEGER,  -- In a field that holds several.
    name TEXT NOT NULL,
    digest TEXT NOT NULL REFERENCES files
);
CREATE INDEX uploads_by_plan ON uploads (plan);

CREATE TABLE versions (
    day TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    number INTEGER NOT NULL,
    parent INTEGER,  -- The one that it was made from, and that undo goes back to.
    plan TEXT NOT NULL REFERENCES plans ON DELETE CASCADE,
    created REAL NOT NULL,
    kind TEXT NOT NULL,
    title TEXT NOT NULL,
    cost REAL,
    locked TEXT NOT NULL,
    held_out TEXT NOT NULL,
    changes TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (day, number)
);
CREATE INDEX versions_by_plan ON versions (plan);
