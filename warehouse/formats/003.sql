-- Names for assessments. A row is never changed or removed.

CREATE TABLE baseline_log (
    name VARCHAR NOT NULL,
    assessment BIGINT NOT NULL,
    named_by VARCHAR NOT NULL,
    named_at TIMESTAMP NOT NULL
);

CREATE VIEW baselines AS SELECT * FROM baseline_log;
