"""What each kind of table is called."""

KINDS = {
    "failures": "a failure log",
    "actions": "corrective actions",
    "stages": "test stages",
    "usage": "meter readings",
    "life": "life tests",
}
