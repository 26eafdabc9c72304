include module.inc
clock 2026-01-01T12:00:00 frozen
include start.inc
expect row 1 "Jan 01 12:00  19/20C"
