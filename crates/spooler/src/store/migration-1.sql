-- Version 1 of the job store. Times are milliseconds since 1970.

CREATE TABLE jobs (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    printer        TEXT NOT NULL,
    name           TEXT NOT NULL,
    user           TEXT NOT NULL,
    kind           TEXT NOT NULL,
    options        TEXT NOT NULL,              -- JSON
    priority       INTEGER NOT NULL,
    state          TEXT NOT NULL,
    open           INTEGER NOT NULL,           -- it waits for a document
    message        TEXT NOT NULL DEFAULT '',
    documents      INTEGER NOT NULL DEFAULT 0,
    document_bytes INTEGER NOT NULL DEFAULT 0,
    created        INTEGER NOT NULL,
    touched        INTEGER NOT NULL,           -- when it last began to wait
    started        INTEGER,
    finished       INTEGER,
    recipe         TEXT,                       -- JSON: the model and options of its last rendering
    summary        TEXT,                       -- JSON
    rendered       INTEGER NOT NULL DEFAULT 0,
    pages_done     INTEGER NOT NULL DEFAULT 0  -- an interrupted job starts again after these
);

-- Printing order: a job that has had the line goes first.
CREATE INDEX queue ON jobs (printer, started IS NULL, priority DESC, id) WHERE finished IS NULL;
CREATE INDEX unrendered ON jobs (printer, started IS NULL, priority DESC, id) WHERE finished IS NULL AND NOT rendered;
CREATE INDEX history ON jobs (finished, id) WHERE finished IS NOT NULL;
CREATE INDEX printer_history ON jobs (printer, finished, id) WHERE finished IS NOT NULL;

CREATE TABLE printers (
    name          TEXT PRIMARY KEY,
    uuid          TEXT NOT NULL DEFAULT (lower(hex(randomblob(16)))),
    paused        INTEGER NOT NULL DEFAULT 0,
    paper_used_mm REAL NOT NULL DEFAULT 0,
    bytes         INTEGER NOT NULL DEFAULT 0,
    completed     INTEGER NOT NULL DEFAULT 0,
    canceled      INTEGER NOT NULL DEFAULT 0,
    aborted       INTEGER NOT NULL DEFAULT 0
);

CREATE TRIGGER count_ended_job AFTER UPDATE OF finished ON jobs WHEN old.finished IS NULL AND new.finished IS NOT NULL
BEGIN
    UPDATE printers SET
        completed = completed + (new.state = 'completed'),
        canceled = canceled + (new.state = 'canceled'),
        aborted = aborted + (new.state = 'aborted')
    WHERE name = new.printer;
END;

CREATE TABLE lines (
    key  TEXT PRIMARY KEY,
    owed BLOB,                       -- the filler to send first, while a command may be half sent
    xoff INTEGER NOT NULL DEFAULT 0  -- the printer sent XOFF, and no XON since
);

CREATE TABLE memory_writes (
    printer TEXT NOT NULL,
    at      INTEGER NOT NULL
);
