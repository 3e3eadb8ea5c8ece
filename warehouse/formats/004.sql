-- A log keeps its number through renames, and a file may leave the inbox or fail to open.

-- A log's number is the revision at which it first came.
ALTER TABLE deliveries ADD COLUMN log BIGINT;
ALTER TABLE deliveries ADD COLUMN renamed BOOLEAN DEFAULT false;
ALTER TABLE deliveries ADD COLUMN read_in BIGINT;  -- the revision that its bad rows are kept under
ALTER TABLE deliveries ADD COLUMN left_in BIGINT;  -- when it was found to have left the inbox
ALTER TABLE deliveries ADD COLUMN fault VARCHAR;   -- why it cannot be opened at present
ALTER TABLE withdrawal_log ADD COLUMN log BIGINT;
ALTER TABLE withdrawal_log ADD COLUMN by_setting BOOLEAN;

ALTER TABLE failures_versions ADD COLUMN log BIGINT;
ALTER TABLE failures_versions ADD COLUMN left_out BOOLEAN DEFAULT false;
ALTER TABLE failures_versions ADD COLUMN held_by VARCHAR;
ALTER TABLE actions_versions ADD COLUMN log BIGINT;
ALTER TABLE actions_versions ADD COLUMN left_out BOOLEAN DEFAULT false;
ALTER TABLE actions_versions ADD COLUMN held_by VARCHAR;
ALTER TABLE stages_versions ADD COLUMN log BIGINT;
ALTER TABLE stages_versions ADD COLUMN left_out BOOLEAN DEFAULT false;
ALTER TABLE stages_versions ADD COLUMN held_by VARCHAR;
ALTER TABLE usage_versions ADD COLUMN log BIGINT;
ALTER TABLE usage_versions ADD COLUMN left_out BOOLEAN DEFAULT false;
ALTER TABLE usage_versions ADD COLUMN held_by VARCHAR;
ALTER TABLE life_versions ADD COLUMN log BIGINT;
ALTER TABLE life_versions ADD COLUMN left_out BOOLEAN DEFAULT false;
ALTER TABLE life_versions ADD COLUMN held_by VARCHAR;

-- An email about problems in the data, as against one about the status.
ALTER TABLE outbox ADD COLUMN problems BOOLEAN DEFAULT false;

-- The last assessment, if any, that was made under the rule that the last file to arrive wins.
CREATE TABLE earlier_rules AS SELECT max(number) AS assessment FROM assessment_log;

CREATE TEMPORARY TABLE logs AS
SELECT file, min(revision) AS log, max(revision) AS last FROM deliveries GROUP BY file;

CREATE TEMPORARY TABLE unreadable AS
SELECT logs.file, sheet, "row", min(cells) AS cells
FROM bad_rows JOIN logs ON revision = last WHERE cells IS NOT NULL GROUP BY ALL;

UPDATE deliveries SET log = logs.log, read_in = revision
FROM logs WHERE logs.file = deliveries.file;

UPDATE withdrawal_log SET
    log = (SELECT log FROM logs WHERE logs.file = withdrawal_log.file),
    by_setting = scope = 'missing' AND starts_with(reason, '[logs] missing_rows = ');

UPDATE failures_versions AS v SET log = logs.log FROM logs WHERE logs.file = v.file;
UPDATE failures_versions AS v SET held_by = cells FROM unreadable AS u
WHERE u.file = v.file AND u.sheet IS NOT DISTINCT FROM v.sheet AND u."row" = v."row"
    AND retired_in IS NULL AND NOT missing;

UPDATE actions_versions AS v SET log = logs.log FROM logs WHERE logs.file = v.file;
UPDATE actions_versions AS v SET held_by = cells FROM unreadable AS u
WHERE u.file = v.file AND u.sheet IS NOT DISTINCT FROM v.sheet AND u."row" = v."row"
    AND retired_in IS NULL AND NOT missing;

UPDATE stages_versions AS v SET log = logs.log FROM logs WHERE logs.file = v.file;
UPDATE stages_versions AS v SET held_by = cells FROM unreadable AS u
WHERE u.file = v.file AND u.sheet IS NOT DISTINCT FROM v.sheet AND u."row" = v."row"
    AND retired_in IS NULL AND NOT missing;

UPDATE usage_versions AS v SET log = logs.log FROM logs WHERE logs.file = v.file;
UPDATE usage_versions AS v SET held_by = cells FROM unreadable AS u
WHERE u.file = v.file AND u.sheet IS NOT DISTINCT FROM v.sheet AND u."row" = v."row"
    AND retired_in IS NULL AND NOT missing;

UPDATE life_versions AS v SET log = logs.log FROM logs WHERE logs.file = v.file;
UPDATE life_versions AS v SET held_by = cells FROM unreadable AS u
WHERE u.file = v.file AND u.sheet IS NOT DISTINCT FROM v.sheet AND u."row" = v."row"
    AND retired_in IS NULL AND NOT missing;

-- Rows that a filter leaves out were not kept, so the next run reads the stored bytes again.
UPDATE deliveries SET settings = '' WHERE revision IN (SELECT last FROM logs);

DROP TABLE logs;
DROP TABLE unreadable;

CREATE OR REPLACE VIEW files AS
SELECT revision, file, sha256, size, read_at FROM deliveries
QUALIFY arrival = revision OR file <> lag(file) OVER (PARTITION BY log ORDER BY revision)
ORDER BY revision;

CREATE OR REPLACE VIEW emails AS
SELECT message_id, recipient, assessment, digest, queued_at, state, attempts, fault, problems
FROM outbox;
