"""Sphinx's settings for `make docs`."""

import re
from pathlib import Path

import sstcore

project = "sstcore"
author = "The sstcore developers"
release = sstcore.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

# Links to headings are written as they work in the repository.
myst_heading_anchors = 3

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
# The first fit in a new installation compiles.
nb_execution_timeout = 300
nb_output_stderr = "remove"
# HoloViews adds outputs that are for Jupyter alone, beside its HTML.
suppress_warnings = ["mystnb.unknown_mime_type"]

autodoc_default_options = {"members": True, "member-order": "bysource"}
napoleon_google_docstring = False
napoleon_use_ivar = True
python_maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"


def write_demonstration(app, error):
    """Add the one-file view of a simulated drifter, which demo.md shows."""
    if error is None:
        drifter = sstcore.samples()["simulated-1-afternoon-warming"]
        sstcore.save_html(Path(app.outdir) / "simulated-drifter.html", drifter)


def plain_defaults(app, kind, name, target, options, signature, returns):
    """Rewrite the defaults that are not Python, or Sphinx splits their signature at every comma."""
    if signature:
        signature = signature.replace("<factory>", "...")
        signature = re.sub(r"<function (\w+)>", r"\1", signature)
    return signature, returns


def setup(app):
    app.connect("autodoc-process-signature", plain_defaults)
    app.connect("build-finished", write_demonstration)
