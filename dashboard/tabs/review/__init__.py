"""Review: deciding where sensors failed."""

from dashboard.tabs.review._screener import Screener
from dashboard.tabs.review._state import ReviewState
from dashboard.tabs.review._view import ReviewTab

__all__ = ["ReviewState", "ReviewTab", "Screener"]
