-- From format 2 of the job store to format 3.

-- What the printer is known to send back: 0 nothing, 1 its state, 2 also confirmations.
ALTER TABLE queues ADD COLUMN replies INTEGER NOT NULL DEFAULT 0;

-- The paper may end in the middle of a job, so it must be fed before the next.
ALTER TABLE queues ADD COLUMN has_fragment INTEGER NOT NULL DEFAULT 0;

-- The job was sent on a person's word, to a printer that had not said that it was ready.
ALTER TABLE jobs ADD COLUMN was_forced INTEGER NOT NULL DEFAULT 0;
