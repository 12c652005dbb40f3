"""`View`, and all that is made of one: its fits and picture, link, figure, HTML file and script."""

from sstcore.views._curves import (
    Columns,
    between,
    doubtful_spans,
    fit_curves,
    left_out,
    opening_range,
    whole_range,
)
from sstcore.views._figure import figure_of_fit, save_figure
from sstcore.views._fits import MAIN, Fits, fits_of, make_fits, requests_of
from sstcore.views._html import save_html
from sstcore.views._link import (
    Link,
    link_keys,
    query_of,
    read_link,
    read_pin,
    unread_drifter,
    windows_digest,
)
from sstcore.views._notebook import fit_to_holoviews
from sstcore.views._picture import SCALES, picture_of, title_of
from sstcore.views._script import script_of
from sstcore.views._series import ERROR_CURVES, SERIES
from sstcore.views._view import View, value_of
