"""The files in every result's folder. The daemon needs these names without the solver's imports."""

RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
