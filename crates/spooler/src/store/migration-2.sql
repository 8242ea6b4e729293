-- From format 1 of the job store to format 2.

-- The history is ordered by a count and not by the time of day, which can jump.
ALTER TABLE jobs ADD COLUMN end_order INTEGER;
UPDATE jobs SET end_order = ended.place
FROM (SELECT id, row_number() OVER (ORDER BY finished, id) AS place FROM jobs WHERE finished IS NOT NULL) AS ended
WHERE jobs.id = ended.id;
DROP INDEX history;
DROP INDEX printer_history;
CREATE INDEX history ON jobs (end_order) WHERE finished IS NOT NULL;
CREATE INDEX printer_history ON jobs (printer, end_order) WHERE finished IS NOT NULL;

-- The name of the paper that the client chose.
ALTER TABLE jobs ADD COLUMN medium TEXT;

-- The password itself is in a file, because SQLite's log keeps deleted values for a while.
ALTER TABLE jobs ADD COLUMN has_password INTEGER NOT NULL DEFAULT 0;

-- Set for a job that is one part of what a connection sends: the id of the first part, and whether more may follow.
ALTER TABLE jobs ADD COLUMN stream INTEGER;
ALTER TABLE jobs ADD COLUMN stream_continues INTEGER NOT NULL DEFAULT 0;
CREATE INDEX stream_history ON jobs (end_order) WHERE finished IS NOT NULL AND stream IS NOT NULL;

-- One row: the bytes of all jobs' documents and rendered forms.
ALTER TABLE jobs ADD COLUMN rendered_bytes INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET rendered_bytes = coalesce(json_extract(summary, '$.bytes'), 0);
CREATE TABLE spool (bytes INTEGER NOT NULL);
INSERT INTO spool SELECT coalesce(sum(document_bytes + rendered_bytes), 0) FROM jobs;

CREATE TRIGGER count_stored_bytes AFTER UPDATE OF document_bytes, rendered_bytes ON jobs
BEGIN
    UPDATE spool SET bytes = bytes + new.document_bytes + new.rendered_bytes - old.document_bytes - old.rendered_bytes;
END;

CREATE TRIGGER count_freed_bytes AFTER DELETE ON jobs
BEGIN
    UPDATE spool SET bytes = bytes - old.document_bytes - old.rendered_bytes;
END;

-- A key outlives its job's place in the history, so that a late repeat does not print.
CREATE TABLE idempotency_keys (
    number INTEGER PRIMARY KEY,
    key    TEXT NOT NULL UNIQUE,
    job    INTEGER NOT NULL
);

ALTER TABLE lines RENAME TO queues;
ALTER TABLE queues RENAME COLUMN owed TO filler;
