-- From format 4 of the job store to format 5.

-- Its sender waits to hear that it has printed, and sends it again if the server stops before that.
ALTER TABLE jobs ADD COLUMN is_awaited INTEGER NOT NULL DEFAULT 0;
