-- From format 4 of the job store to format 5.

-- Its sender waits to hear that it has printed, and sends it again if the server stops before that.
ALTER TABLE jobs ADD COLUMN is_awaited INTEGER NOT NULL DEFAULT 0;

-- Set once a job has been moved: the printer that it was sent to, how often it has moved, and whether it had begun to
-- print before that.
ALTER TABLE jobs ADD COLUMN sent_to TEXT;
ALTER TABLE jobs ADD COLUMN moves INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN may_repeat INTEGER NOT NULL DEFAULT 0;
CREATE INDEX moved ON jobs (sent_to) WHERE sent_to IS NOT NULL;

-- JSON: the events that have been told of the printer and still hold, and what its sensors have shown of its roll.
ALTER TABLE printers ADD COLUMN told TEXT NOT NULL DEFAULT '[]';
ALTER TABLE printers ADD COLUMN roll TEXT NOT NULL DEFAULT '"in-use"';

CREATE TABLE subscriptions (
    event      TEXT NOT NULL,
    subscriber TEXT NOT NULL,
    PRIMARY KEY (event, subscriber)
);

-- The events that have yet to be delivered, once for each subscriber.
CREATE TABLE outbox (
    number     INTEGER PRIMARY KEY AUTOINCREMENT,
    subscriber TEXT NOT NULL,
    stored     INTEGER NOT NULL,  -- by the steady clock
    event      TEXT NOT NULL      -- JSON
);
CREATE INDEX outbox_order ON outbox (subscriber, number);
