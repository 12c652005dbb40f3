"""Messages for the visitor. They float, so that none moves a plot under the pointer."""

from html import escape
from typing import Any

from dashboard.page import State
from dashboard.widgets._elements import html

_BOX = (
    "position:fixed;bottom:16px;left:50%;transform:translateX(-50%);z-index:1400;max-width:640px;"
    "padding:12px 16px;background:#fff4e5;color:#663c00;border-radius:6px;"
    "box-shadow:0 2px 10px #0006;font:14px Roboto,sans-serif"
)
# Review has controls at the top and in a wider sidebar, and plots everywhere else.
_OVER_PLOTS = "left:380px;transform:none;max-width:min(640px,100vw - 430px)"
_DISMISS = (
    '<button onclick="this.parentNode.hidden = true" style="font:inherit;color:#0b4f79;border:0;'
    'background:none;cursor:pointer;text-decoration:underline">Dismiss</button>'
)
# It runs again after each failed attempt to reconnect.
LOST_CONNECTION = f"""
    document.getElementById("lost")?.remove()
    document.body.insertAdjacentHTML("beforeend", `<div id="lost" role="alert" style="{_BOX}">
        The connection to the server is lost, so nothing more is fitted or saved.
        When it is back, <a href="">reload this view</a>.</div>`)
"""


def notice(state: State) -> Any:
    holder, told = html(margin=0, height=0), 0

    def show(*_: Any) -> None:
        nonlocal told
        # The count makes a repeated message show again after it was dismissed.
        told += 1
        message = f'<span role="alert" data-count="{told}">{escape(state.notice)}</span>'
        style = f"{_BOX};{_OVER_PLOTS}" if state.tab == "review" else _BOX
        holder.object = f'<div style="{style}">{message} {_DISMISS}</div>' if state.notice else ""

    show()
    state.param.watch(show, "notice")
    return holder
