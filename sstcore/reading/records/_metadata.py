"""What a file says about a drifter, beyond its readings, for a product to carry on."""

import re
from collections.abc import Iterable, Mapping

from sstcore.reading.records._names import Name

Metadata = dict[str, str]

# For each key, the names of the columns, variables and attributes that give it.
_PATTERNS = {
    "wmo": r"(drifter )?wmo( id| number| no| code| platform code)?",
    "imei": r"((iridium|platform|modem) )?imei( number| no)?",
    "program": r"expno|program(me)?( number| name)?|project( name)?",
    "type": r"typebuoy|(buoys?|drifter|platform) type",
    "sensor_depth": r"(sst |temperature )?sensor (level )?depth",
    "license": r"(provider )?licen[cs]e|distribution statement",
    "credit": r"acknowledge?ments?|citation|provider credit",
    "institution": r"(provider )?institution",
    # Those that our own products were fitted with, which say what their `sst2` is.
    "frequencies": r"frequencies|notes",
}
# A product in NetCDF lists them alone. One in CSV has them among the settings in its notes.
_FREQUENCIES = re.compile(r"([\d.,]+)$|sstcore [^;]*frequencies ([^;]+);")
# These are about all of a file's drifters. Where several are given, each must be honoured.
OF_THE_FILE = ("license", "credit", "institution")
_BETWEEN = " | "
_UNSET = re.compile(r"(?i)|nan?|n/a|none|unknown|null|-9+(\.0*)?|-1(\.0*)?e\+?34")
# In metres. A greater depth is the sea floor's, or a drogue's.
DEEPEST_SENSOR = 5


def metadata_key(name: Name) -> str | None:
    """Say which of a drifter's metadata a column, variable or attribute holds, if any."""
    return next((key for key, words in _PATTERNS.items() if re.fullmatch(words, name.words)), None)


def as_metadata(pairs: Iterable[tuple[str, object]]) -> Metadata:
    """Gather keys and values, without those that are unset or make no sense."""
    parts = []
    for key, value in pairs:
        text = " ".join(str(value).replace("\0", " ").split())
        if re.fullmatch(r"-?\d+\.0*", text):
            text = text.partition(".")[0]
        if key == "sensor_depth":
            is_depth = re.fullmatch(r"-?\d+(\.\d+)?", text) and abs(float(text)) <= DEEPEST_SENSOR
            text = f"{abs(float(text)):.4g}" if is_depth else ""
        if key == "frequencies":
            listed = _FREQUENCIES.match(text)
            text = (listed[1] or listed[2]) if listed else ""
        if key == "imei" and not re.fullmatch(r"\d{15}", text):
            continue
        if not (_UNSET.fullmatch(text) or (key, text) == ("wmo", "0")):
            parts.append({key: text})
    return merged_metadata(parts)


def merged_metadata(parts: Iterable[Mapping[str, str]]) -> Metadata:
    """Take each key from the first that has it, but keep every licence and credit."""
    merged: Metadata = {}
    for part in parts:
        for key, text in part.items():
            if key not in merged:
                merged[key] = text
            elif key in OF_THE_FILE:
                texts = (*merged[key].split(_BETWEEN), *text.split(_BETWEEN))
                merged[key] = _BETWEEN.join(dict.fromkeys(texts))
    return merged
