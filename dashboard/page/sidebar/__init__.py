"""The sidebar: choosing a drifter and a model, and opening and saving files."""

from dashboard.page.sidebar._chooser import Chooser
from dashboard.page.sidebar._exports import file_bytes
from dashboard.page.sidebar._file_opener import FileOpener
from dashboard.page.sidebar._model_settings import model_settings
from dashboard.page.sidebar._picker import picker
from dashboard.page.sidebar._reading_report import reading_section
from dashboard.page.sidebar._saving import saving_section
from dashboard.page.sidebar._visitor_files import VisitorFiles, safe_name

__all__ = [
    "Chooser",
    "FileOpener",
    "VisitorFiles",
    "file_bytes",
    "model_settings",
    "picker",
    "reading_section",
    "safe_name",
    "saving_section",
]
