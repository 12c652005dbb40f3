"""What makes the main classes pleasant at a prompt."""

from html import escape


class Summarised:
    """A base class that shows `_summary` as lines in a terminal, and as a table in a notebook."""

    def _summary(self) -> tuple[str, dict[str, str]]:
        """Return a title, and facts by name."""
        raise NotImplementedError

    def __repr__(self) -> str:
        title, facts = self._summary()
        width = max(map(len, facts), default=0)
        return "\n".join([f"<{title}>", *(f"  {name:{width}}  {facts[name]}" for name in facts)])

    def _repr_html_(self) -> str:
        title, facts = self._summary()
        left = 'style="text-align:left"'
        rows = (
            f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(fact)}</td></tr>"
            for name, fact in facts.items()
        )
        return f"<b>{escape(title)}</b><table>{''.join(rows)}</table>"
