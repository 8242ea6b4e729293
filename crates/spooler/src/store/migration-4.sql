-- From format 3 of the job store to format 4.

-- The furthest that the job has come, in bytes. It tells how much of a cancelled job was printed.
ALTER TABLE jobs ADD COLUMN bytes_done INTEGER NOT NULL DEFAULT 0;
