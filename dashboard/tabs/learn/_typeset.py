"""Equations as SVG. Panel's LaTeX pane ships without its fonts, so it looks wrong offline."""

import base64
import io
from functools import cache
from html import escape

from sstcore.fit_plots import DRAWING


@cache
def typeset(equation: str) -> str:
    from matplotlib.font_manager import FontProperties  # Slow to import.
    from matplotlib.mathtext import math_to_image

    image = io.BytesIO()
    with DRAWING:
        font = FontProperties(size=17, math_fontfamily="cm")
        math_to_image(f"${equation}$", image, font, format="svg")
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<img src="{source}" alt="{escape(equation)}" style="max-width:100%">'
