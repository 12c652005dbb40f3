"""A fit as one HTML file with working sliders, which needs no server and no network."""

from sstcore.standalone._save import save_html

__all__ = ["save_html"]
