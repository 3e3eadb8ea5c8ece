-- Whether the requirement was demonstrated. It stays null for the assessments made before.

ALTER TABLE assessment_log ADD COLUMN acceptance VARCHAR;

CREATE OR REPLACE VIEW assessments AS
SELECT assessment_log.* EXCLUDE (acceptance), status, acceptance FROM assessment_log JOIN (
    SELECT assessment, string_agg(line, chr(10) ORDER BY place) AS status
    FROM status_lines GROUP BY assessment
) ON assessment = number
ORDER BY number;
