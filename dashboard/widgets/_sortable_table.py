"""A table that sorts and filters on the server, so that it stays quick at 20,000 rows."""

import json
from collections.abc import Callable
from typing import Any, ClassVar

import pandas as pd
import panel as pn
import param
from panel.custom import JSComponent

_MOST_ROWS = 200


class SortableTable(JSComponent):
    """Every cell is text. A click reports its row's key, never a position."""

    # As JSON, which Bokeh passes on far faster than nested lists.
    content = param.String("{}")
    selected = param.String()
    search_label = param.String()

    _stylesheets: ClassVar = [
        """
        .frame { display: flex; flex-direction: column; height: 100%; font-size: 12px; }
        .rows { overflow: auto; flex: 1 1 0; contain: strict; }
        input { font: inherit; padding: 4px 8px; border: 1px solid #bbb; border-radius: 4px; }
        table { border-collapse: collapse; width: 100%; }
        th { position: sticky; top: 0; background: white; white-space: nowrap; }
        th button { all: unset; cursor: pointer; outline: revert; }
        th, td { padding: 3px 6px; text-align: left; border-bottom: 1px solid #e4e4e4; }
        td:first-child, .number { white-space: nowrap; }
        .number { text-align: right; }
        tr[tabindex] { cursor: pointer; scroll-margin: 48px 0; }
        tr[tabindex]:hover { background: #f1f5f8; }
        tr[aria-selected=true] { background: #d9e9f3; }
        p { color: #555; margin: 4px 6px; }
        p:empty { display: none; }
        """
    ]
    _esm = """
    const make = (tag, properties, ...children) => {
      const node = Object.assign(document.createElement(tag), properties)
      node.append(...children)
      return node
    }

    export function render({ model }) {
      const rows = make("div", { className: "rows" }), label = model.search_label
      const search = make("input", { type: "search", placeholder: label, ariaLabel: label })
      search.oninput = () => model.send_msg({ filter: search.value })

      const below = make("p")
      let lines = new Map(), drawn
      function show() {
        const { columns = [], keys = [], cells = [], hints = [], remark = "", clickable } =
          JSON.parse(model.content)
        // Most changes are to a cell or two, and drawing every row again would hold up the plots.
        const shape = JSON.stringify([columns, keys, remark])
        if (shape == drawn) {
          return keys.forEach((key, at) => {
            const row = lines.get(key)
            row.title = hints[at] ?? ""
            cells[at].forEach((cell, i) => {
              if (row.cells[i].textContent != cell) row.cells[i].textContent = cell
            })
          })
        }
        drawn = shape
        const kind = index => ({ className: columns[index].numeric ? "number" : "" })
        const head = columns.map(({ name, label }, index) => make("th", kind(index),
          make("button", { onclick: () => model.send_msg({ sort: name }) }, label)))
        const body = keys.map((key, at) => {
          const row = make("tr", {}, ...cells[at].map((cell, i) => make("td", kind(i), cell)))
          row.title = hints[at] ?? ""
          if (clickable) {
            row.tabIndex = 0
            row.onclick = () => model.send_msg({ key })
            row.onkeydown = event => event.key == "Enter" && row.click()
          }
          return row
        })
        const table = make("table", {}, make("thead", {}, make("tr", {}, ...head)),
          make("tbody", {}, ...body))
        rows.replaceChildren(table)
        below.textContent = remark
        lines = new Map(keys.map((key, at) => [key, body[at]]))
        mark()
      }
      function mark() {
        rows.querySelector("[aria-selected=true]")?.removeAttribute("aria-selected")
        lines.get(model.selected)?.setAttribute("aria-selected", true)
      }
      model.on("content", show)
      model.on("selected", () => {
        mark()
        requestAnimationFrame(() => lines.get(model.selected)?.scrollIntoView({ block: "nearest" }))
      })
      show()
      return make("div", { className: "frame" }, ...(label ? [search] : []), rows, below)
    }
    """

    def __init__(
        self,
        columns: dict[str, tuple[str, str]],
        key: str,
        clicked: Callable[[str], None] | None = None,
        empty: str = "Nothing yet.",
        hint: str = "",
        steady: bool = False,
        **options: Any,
    ) -> None:
        """`columns` maps each column's name to its heading and its number format, if any.

        The column `hint` shows on hovering. A `steady` table's rows move only when it is sorted.
        """
        super().__init__(**({"sizing_mode": "stretch_both", "margin": (2, 10)} | options))
        self._columns, self._key, self._clicked, self._empty = columns, key, clicked, empty
        self._table = self._arranged = pd.DataFrame(columns=list({*columns, key}))
        self._sort, self._ascending, self._filter = "", True, ""
        self._hint, self._steady = hint, steady
        self._ranks: dict[str, int] = {}
        self._shown: set[str] = set()

    def point_at(self, key: str) -> None:
        """Mark a row, bringing it in if it is beyond those on show."""
        self.selected = key
        if key not in self._shown and len(self._arranged) > _MOST_ROWS:
            self.show(self._table)

    def unsort(self) -> None:
        self._sort = ""

    def keys(self) -> list[str]:
        """Every row's key, as sorted and filtered now."""
        return self._arranged[self._key].tolist()

    def show(self, table: pd.DataFrame, follow: bool = True) -> None:
        self._table = table
        if self._filter:
            words = [name for name, (_, format) in self._columns.items() if not format]
            words += [self._hint] if self._hint else []
            found = [
                table[name].astype(str).str.contains(self._filter, case=False, regex=False)
                for name in words
            ]
            table = table[pd.concat(found, axis=1).any(axis=1)]
        if self._sort and self._steady:
            table = table.sort_values(self._key, key=lambda keys: keys.map(self._ranks))
        elif self._sort:
            table = table.sort_values(self._sort, ascending=self._ascending, kind="stable")
        self._arranged, keys = table, self.keys()
        at = keys.index(self.selected) if follow and self._steady and self.selected in keys else 0
        start = at - at % _MOST_ROWS
        shown = table[start : start + _MOST_ROWS]
        self._shown = set(shown[self._key])
        arrow = {self._sort: " ▲" if self._ascending else " ▼"}
        formats = [format for _, format in self._columns.values()]
        remark = (
            f"Rows {start + 1:,} to {start + len(shown):,} of {len(table):,}. "
            "Sort or filter to see others."
        )
        content = {
            "columns": [
                {"name": name, "label": label + arrow.get(name, ""), "numeric": bool(format)}
                for name, (label, format) in self._columns.items()
            ],
            "keys": shown[self._key].astype(str).tolist(),
            "cells": [
                [
                    "" if cell is None or cell != cell else f"{cell:{format}}"
                    for cell, format in zip(row, formats, strict=True)
                ]
                for row in zip(*(shown[name].tolist() for name in self._columns), strict=True)
            ],
            "hints": shown[self._hint].tolist() if self._hint else [],
            "remark": remark
            if len(table) > len(shown)
            else ""
            if len(table)
            else "No row matches."
            if self._filter
            else self._empty,
            "clickable": self._clicked is not None,
        }
        self.content = json.dumps(content)

    def _handle_msg(self, message: dict[str, str]) -> None:
        if "key" in message:
            if self._clicked and message["key"] in self.keys():
                with pn.io.hold():
                    self._clicked(message["key"])
            return
        if message.get("sort") in self._columns:
            self._ascending = message["sort"] != self._sort or not self._ascending
            self._sort = message["sort"]
            ranked = self._table.sort_values(self._sort, ascending=self._ascending, kind="stable")
            self._ranks = {key: rank for rank, key in enumerate(ranked[self._key])}
        self._filter = message.get("filter", self._filter).strip()
        self.show(self._table, follow=False)
