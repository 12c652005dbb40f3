"""Coriolis's CSV, whose QC column holds one quality digit for each column before it."""

from dataclasses import replace

from sstcore.reading.records import Layout, Name, Row, tidy

# The places of the date, latitude and longitude.
_TIME_AND_POSITION = (1, 2, 3)


def refine(layout: Layout) -> Layout | None:
    """Add a flag column for each digit that matters, or give None if not Coriolis's."""
    words = [name.words for name in layout.names]
    if words[:4] != ["platform", "date", "latitude", "longitude"] or "qc" not in words:
        return None
    qc_place = words.index("qc")
    digit_count = qc_place
    flagged_places = [
        place
        for place, name in enumerate(words[:qc_place])
        if place in _TIME_AND_POSITION or name.startswith("temp")
    ]

    def digits(row: Row) -> Row:
        text = tidy(row[qc_place])
        # A spreadsheet drops the platform's leading 0, or worse, rounds the whole string.
        if not (text.isdigit() and len(text) in (digit_count - 1, digit_count)):
            return [text] * len(flagged_places)
        return [text.zfill(digit_count)[place] for place in flagged_places]

    names = list(layout.names)
    # With no words, the string of digits is not itself taken for a flag.
    names[qc_place] = Name(names[qc_place].written, "", "")
    flags = [
        Name(f"QC of {names[place].written}", f"{words[place]} qc", "") for place in flagged_places
    ]
    return replace(
        layout, format="Coriolis CSV", names=names, added=flags, extend=digits, documented=True
    )
