-- The drivers' links and entries. Both belong to a day and a vehicle, whichever version is live.

CREATE TABLE links (
    key TEXT PRIMARY KEY,
    day TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    vehicle TEXT NOT NULL,
    plan TEXT REFERENCES plans ON DELETE CASCADE,  -- If it was asked for by a plan's id, it ends with that plan.
    UNIQUE (day, vehicle)
);

CREATE TABLE turns (
    day TEXT NOT NULL REFERENCES days ON DELETE CASCADE,
    vehicle TEXT NOT NULL,
    turn INTEGER NOT NULL,
    request TEXT NOT NULL,
    PRIMARY KEY (day, vehicle, turn)
);

-- Who entered what and when, the entries that are set aside, and the day's clock.
CREATE TABLE logbooks (day TEXT PRIMARY KEY REFERENCES days ON DELETE CASCADE, content BLOB NOT NULL);
