"""What the words of an unknown header suggest."""

import pytest

from relgrowth.tasks.ingest.layout.extra_words import suggested

SUGGEST = {
    "time": "ETM hours|Cum_ETI|Odometer at failure|Engine run hours|Custom field (Operating hours)",
    "id": "FR No.|NCR #|Issue key|Work order number|service_request_id",
    "unit": "machineID|Equipment_ID|VIN|Pump serial no.|AssetTag|Aircraft tail number",
    "mode": "Root cause / failure mode|Primary failure mode|Suspected mode",
    "fef": "Assessed FEF|Board effectiveness factor",
    "implemented_at": "Hours when fix installed",
    "date": "Date reported|Created|service_request_timestamp|incidentDateTime",
    None: "Repair hours|Downtime (h)|Labor hours|Hours since overhaul|Part No.|Part serial number|"
    "Due date|Date resolved|Operating mode|Test equipment ID|Planned test hours|Cum_MTBF|Shift|"
    "Time Spent|Miles this month|Employee ID|Next service (miles)",
}


@pytest.mark.parametrize(
    ("header", "column"), [(text, c) for c, texts in SUGGEST.items() for text in texts.split("|")]
)
def test_a_header_suggests(header, column):
    assert suggested(header) == column
