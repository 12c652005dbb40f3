"""Coriolis's CSV, whose QC column holds one quality digit for each column before it."""

from dataclasses import replace

from sstcore.reading.records import Layout, Name, Row, tidy


def refine(layout: Layout) -> Layout | None:
    """Add a flag column for each digit that matters, or give None if not Coriolis's."""
    words = [name.words for name in layout.names]
    if words[:4] != ["platform", "date", "latitude", "longitude"] or "qc" not in words:
        return None
    count = words.index("qc")
    flagged = [1, 2, 3, *(i for i, name in enumerate(words[:count]) if name.startswith("temp"))]

    def digits(row: Row) -> Row:
        # A spreadsheet drops the platform's leading 0, or worse, rounds the whole string.
        text = tidy(row[count])
        whole = text.isdigit() and len(text) in (count - 1, count)
        return [text.zfill(count)[i] if whole else text for i in flagged]

    return replace(
        layout,
        format="Coriolis CSV",
        names=[Name(n.written, "", "") if i == count else n for i, n in enumerate(layout.names)],
        added=[Name(f"QC of {layout.names[i].written}", f"{words[i]} qc", "") for i in flagged],
        extend=digits,
        documented=True,
    )
