"""The sidebar: choosing a drifter and a model, and opening and saving files."""

from dashboard.page.sidebar._exports import file_bytes
from dashboard.page.sidebar._file_opener import FileOpener
from dashboard.page.sidebar._model_settings import ModelSettings
from dashboard.page.sidebar._picker import Picker
from dashboard.page.sidebar._reading_report import Chooser, reading_section
from dashboard.page.sidebar._saving import saving_section
from dashboard.page.sidebar._visitor_files import VisitorFiles

__all__ = [
    "Chooser",
    "FileOpener",
    "ModelSettings",
    "Picker",
    "VisitorFiles",
    "file_bytes",
    "reading_section",
    "saving_section",
]
