-- From format 5 of the job store to format 6.

-- Set for a reprint: the job that it repeats, and when that came.
ALTER TABLE jobs ADD COLUMN first_job INTEGER;
ALTER TABLE jobs ADD COLUMN first_created INTEGER;

-- It came over a raw port.
ALTER TABLE jobs ADD COLUMN is_streamed INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET is_streamed = 1 WHERE stream IS NOT NULL OR name GLOB 'Port [0-9]*';

-- JSON: for each part that was joined to the job, its offset in the document and when it came.
ALTER TABLE jobs ADD COLUMN joined TEXT;

CREATE INDEX arrivals ON jobs (created);
CREATE INDEX keys_of_job ON idempotency_keys (job);

-- The files of small jobs that have ended.
CREATE TABLE packed (
    job      INTEGER PRIMARY KEY,
    document BLOB,
    segments BLOB
);

-- The jobs in the history, those of them that are parts of streams, and the `end_order` up to which they are packed.
ALTER TABLE spool ADD COLUMN ended INTEGER NOT NULL DEFAULT 0;
ALTER TABLE spool ADD COLUMN ended_parts INTEGER NOT NULL DEFAULT 0;
ALTER TABLE spool ADD COLUMN packed_up_to INTEGER NOT NULL DEFAULT 0;
UPDATE spool SET (ended, ended_parts) = (SELECT count(*), count(stream) FROM jobs WHERE finished IS NOT NULL);

CREATE TRIGGER enter_history AFTER UPDATE OF finished ON jobs WHEN old.finished IS NULL AND new.finished IS NOT NULL
BEGIN
    UPDATE spool SET ended = ended + 1, ended_parts = ended_parts + (new.stream IS NOT NULL),
        packed_up_to = min(packed_up_to, new.end_order - 1);
END;

CREATE TRIGGER leave_history AFTER DELETE ON jobs WHEN old.finished IS NOT NULL
BEGIN
    UPDATE spool SET ended = ended - 1, ended_parts = ended_parts - (old.stream IS NOT NULL);
    DELETE FROM packed WHERE job = old.id;
END;
