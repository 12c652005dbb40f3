"""What all of one visitor's tabs share: the fit, the link, and work in the background."""

from dashboard.page._background import Job, LatestOnly, explain_error
from dashboard.page._browser import BrowserBridge
from dashboard.page._fitted import Fitted
from dashboard.page._link import linked_names, read_query, write_query
from dashboard.page._page_loop import PageLoop
from dashboard.page._state import State

__all__ = [
    "BrowserBridge",
    "Fitted",
    "Job",
    "LatestOnly",
    "PageLoop",
    "State",
    "explain_error",
    "linked_names",
    "read_query",
    "write_query",
]
