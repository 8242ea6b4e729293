-- A job store in format 1, for the test that it still opens.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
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
INSERT INTO "jobs" VALUES(1,'panel','Kühlraum','anonymous','document','{}',50,'completed',0,'',1,9,1797833060947,1797833060989,1797833060989,1797833060992,'{"model":"ipp144","options":{}}','{"pages":1,"bytes":26,"length_mm":12.0,"warnings":[]}',1,1);
INSERT INTO "jobs" VALUES(2,'panel','a.txt','anonymous','document','{"copies":"2"}',70,'held',0,'',1,9,1797833061016,1797833061016,NULL,NULL,'{"model":"ipp144","options":{"copies":"2"}}','{"pages":2,"bytes":40,"length_mm":21.0,"warnings":[]}',1,0);
CREATE TABLE lines (
    key  TEXT PRIMARY KEY,
    owed BLOB,                       -- the filler to send first, while a command may be half sent
    xoff INTEGER NOT NULL DEFAULT 0  -- the printer sent XOFF, and no XON since
);
INSERT INTO "lines" VALUES('file:printer.bin',NULL,0);
CREATE TABLE memory_writes (
    printer TEXT NOT NULL,
    at      INTEGER NOT NULL
);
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
INSERT INTO "printers" VALUES('panel','788d5b4ad86900af8a88f146d95b934d',1,12.0,26,1,0,0);
CREATE INDEX queue ON jobs (printer, started IS NULL, priority DESC, id) WHERE finished IS NULL;
CREATE INDEX unrendered ON jobs (printer, started IS NULL, priority DESC, id) WHERE finished IS NULL AND NOT rendered;
CREATE INDEX history ON jobs (finished, id) WHERE finished IS NOT NULL;
CREATE INDEX printer_history ON jobs (printer, finished, id) WHERE finished IS NOT NULL;
CREATE TRIGGER count_ended_job AFTER UPDATE OF finished ON jobs WHEN old.finished IS NULL AND new.finished IS NOT NULL
BEGIN
    UPDATE printers SET
        completed = completed + (new.state = 'completed'),
        canceled = canceled + (new.state = 'canceled'),
        aborted = aborted + (new.state = 'aborted')
    WHERE name = new.printer;
END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
COMMIT;
