"""What operators decide, and the files that keep it."""

from sstcore.qc.decisions._decisions import Decisions, merge_marks
from sstcore.qc.decisions._exchange import csv_text, export_decisions, import_decisions
from sstcore.qc.decisions._marks import DONE, SECOND_LOOK, STATUS, TO_DO, WINDOW, Mark, Review

__all__ = [
    "DONE",
    "SECOND_LOOK",
    "STATUS",
    "TO_DO",
    "WINDOW",
    "Decisions",
    "Mark",
    "Review",
    "csv_text",
    "export_decisions",
    "import_decisions",
    "merge_marks",
]
