-- Owners, due dates and retrofits of actions; stages by date; replaced meters.

ALTER TABLE actions_versions ADD COLUMN owner VARCHAR;
ALTER TABLE actions_versions ADD COLUMN due TIMESTAMP;
ALTER TABLE actions_versions ADD COLUMN decided_on TIMESTAMP;
ALTER TABLE actions_versions ADD COLUMN units VARCHAR;
ALTER TABLE actions_counted ADD COLUMN owner VARCHAR;
ALTER TABLE actions_counted ADD COLUMN due TIMESTAMP;
ALTER TABLE actions_counted ADD COLUMN decided_on TIMESTAMP;
ALTER TABLE actions_counted ADD COLUMN units VARCHAR;

-- These two come from the latest assessment, and are null unless the action is still to be done.
ALTER TABLE actions_counted ADD COLUMN mtbf_gain DOUBLE;
ALTER TABLE actions_counted ADD COLUMN overdue BOOLEAN;

ALTER TABLE stages_versions ADD COLUMN start_date TIMESTAMP;
ALTER TABLE stages_versions ADD COLUMN end_date TIMESTAMP;
ALTER TABLE stages_counted ADD COLUMN start_date TIMESTAMP;
ALTER TABLE stages_counted ADD COLUMN end_date TIMESTAMP;

ALTER TABLE usage_versions ADD COLUMN old_reading DOUBLE;
ALTER TABLE usage_counted ADD COLUMN old_reading DOUBLE;

CREATE OR REPLACE VIEW actions AS SELECT * EXCLUDE (record, lineage, digest) FROM actions_counted;
CREATE OR REPLACE VIEW stages AS SELECT * EXCLUDE (record, lineage, digest) FROM stages_counted;
CREATE OR REPLACE VIEW usage AS SELECT * EXCLUDE (record, lineage, digest) FROM usage_counted;
