-- A firm is a `Firm` as JSON. Its files are those of its tables and its map, each under its role.
CREATE TABLE firms (id TEXT PRIMARY KEY, created REAL NOT NULL, content TEXT NOT NULL);
CREATE TABLE firm_files (
    firm TEXT NOT NULL REFERENCES firms ON DELETE CASCADE, role TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (firm, role)
);
-- The key is the id of the day that a review is of, or else the digest of an uploaded history.
CREATE TABLE history (
    firm TEXT NOT NULL REFERENCES firms ON DELETE CASCADE, key TEXT NOT NULL, name TEXT NOT NULL,
    is_review INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (firm, key)
);
