"""What operators decide, and the files that keep it."""

from sstcore.qc.decisions._decisions import (
    Decisions,
    changes_since,
    for_operator,
    history_of,
    ledger_of,
    marks_named,
    merge_marks,
    set_all_done,
)
from sstcore.qc.decisions._exchange import csv_text, export_decisions, import_decisions
from sstcore.qc.decisions._marks import (
    DONE,
    REJECTED,
    SECOND_LOOK,
    STATUS,
    TO_DO,
    WINDOW,
    Mark,
    Review,
    review_of,
)
from sstcore.qc.decisions._matching import Ledger, describe_unmatched
from sstcore.qc.decisions._outline import Outline, family_of

__all__ = [
    "DONE",
    "REJECTED",
    "SECOND_LOOK",
    "STATUS",
    "TO_DO",
    "WINDOW",
    "Decisions",
    "Ledger",
    "Mark",
    "Outline",
    "Review",
    "changes_since",
    "csv_text",
    "describe_unmatched",
    "export_decisions",
    "family_of",
    "for_operator",
    "history_of",
    "import_decisions",
    "ledger_of",
    "marks_named",
    "merge_marks",
    "review_of",
    "set_all_done",
]
