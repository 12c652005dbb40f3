"""Which of a table's columns hold the time, the temperature, the id and the position."""

import re
from dataclasses import dataclass, field, replace

from sstcore.basics import ChoiceNeeded
from sstcore.reading.common import (
    ALREADY_FITTED,
    BLANKS,
    NAMELESS,
    NO_COLUMN,
    READ_BACK,
    SENSORS,
    FileReport,
    Name,
    ReadOptions,
    best_matches,
    numbers,
    tidy,
)

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_LABELS = {"sst": "temperature", "id": "id", "time": "time"}


@dataclass
class Columns:
    """Positions in a row. `time` is one column, a date and a clock, or the parts of a date."""

    time: dict[str, int]
    sst: list[int]
    id: int | None
    latitude: int | None
    longitude: int | None
    extras: dict[str, int] = field(default_factory=dict)
    # Any of "zone", "fix_time", "depth" and the sensors.
    others: dict[str, int] = field(default_factory=dict)

    @property
    def used(self) -> list[int]:
        single = [self.id, self.latitude, self.longitude]
        positions = [*self.time.values(), *self.sst, *self.extras.values(), *single]
        positions += self.others.values()
        return sorted({position for position in positions if position is not None})


class _Finder:
    def __init__(self, names: list[Name], rows: list[list[str]], options: ReadOptions) -> None:
        self.names, self.rows, self.options = names, rows, options

    def listed(self, positions: list[int]) -> str:
        return ", ".join(repr(self.names[position].written) for position in positions[:30])

    def cells(self, position: int) -> list[str]:
        cells = (tidy(row[position]) for row in self.rows if position < len(row))
        return [cell for cell in cells if cell.lower() not in BLANKS]

    def named(self, wanted: str) -> int:
        """The column that the user named: in full, without its unit, or by its number."""
        written = [name.written for name in self.names]
        bare = Name.parse(wanted).words
        for found in (
            [i for i, name in enumerate(written) if name.lower() == wanted.strip().lower()],
            [i for i, name in enumerate(self.names) if name.words == bare],
            [i for i in range(len(written)) if str(i + 1) == wanted],
        ):
            if len(found) == 1:
                return found[0]
        everything = self.listed(list(range(len(written))))
        raise ChoiceNeeded(f"No single column is named {wanted!r}. The columns are {everything}.")

    def one(self, role: str, found: list[int] | None = None) -> int | None:
        if wanted := getattr(self.options, f"{role}_column"):
            return None if wanted == NO_COLUMN else self.named(wanted)
        found = best_matches(role, self.names) if found is None else found
        if len(found) > 1 and role != "id":
            raise ChoiceNeeded(
                f"Several columns could be the {_LABELS.get(role, role)}: {self.listed(found)}. "
                f"Choose one (--{role}-column)."
            )
        return found[0] if found else None

    def needed(self, role: str) -> int:
        position = self.one(role)
        if position is None:
            raise ChoiceNeeded(
                f"No {_LABELS[role]} column was found among "
                f"{self.listed(list(range(len(self.names))))}. "
                f"If there is one, name it (--{role}-column)."
            )
        return position

    def time(self) -> dict[str, int]:
        if wanted := self.options.time_column:
            whole = any(name.written == wanted for name in self.names)
            return self._joined(
                [self.named(each) for each in ([wanted] if whole else wanted.split("+"))]
            )
        return self._utc_time() or self._time_by_names()

    def _joined(self, pieces: list[int]) -> dict[str, int]:
        """The parts of a time come from the largest to the smallest, unless their names say not."""
        names, roles = [self.names[at] for at in pieces], tuple[str, ...]()
        for roles in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
            if len(names) > 2 and all(map(best_matches, roles, ([name] for name in names))):
                break
        else:
            years = _mostly(r"\d\d|\d{4}", self.cells(pieces[0])) and len(pieces) > 1
            roles = ("year", "month", "day") if years else ("time",)
            if years and self._is_day_of_year(pieces[1]):
                roles = ("year", "day_of_year")
        rest = pieces[len(roles) :]
        hours = len(rest) == 1 and _mostly(r"\d\d?", self.cells(rest[0]))
        of_day = ("clock",) if len(rest) == 1 and not hours else _CALENDAR[3:]
        if len(pieces) < len(roles) or len(rest) > len(of_day):
            raise ChoiceNeeded(
                f"{self.listed(pieces)} do not make a time. Give a date, or a year with a month "
                "and day or a day of the year; then a time of day, or hour, minute and second."
            )
        return dict(zip((*roles, *of_day), pieces, strict=False))

    def _is_day_of_year(self, position: int) -> bool:
        named = best_matches("day_of_year", [self.names[position]])
        return bool(named) or bool((numbers(self.cells(position))[0] > 31).any())

    def _utc_time(self) -> dict[str, int] | None:
        """Of a local time and a UTC one, the latter, if it is whole and is the reading's own."""
        marked = [
            name if re.search("utc|gmt|zulu", name.written.lower()) else NAMELESS
            for name in self.names
        ]
        marked = [NAMELESS if re.search(r"\b(gps|position|fix)\b", n.words) else n for n in marked]
        sensor = [name for name in self.names if re.match(r"(sst|sensor) (date|time)", name.words)]
        if any(name not in marked and "local" not in name.written.lower() for name in sensor):
            return None
        marked = [_without_zone(name) for name in marked]
        try:
            found = _Finder(marked, self.rows, self.options)._time_by_names()
        except ChoiceNeeded:
            return None
        whole = r".{6,}\d:\d\d.*|\d{9,}(\.\d*)?|\d{5,}[.,]\d+"
        return found if len(found) > 1 or _mostly(whole, self.cells(found["time"])) else None

    def _time_by_names(self) -> dict[str, int]:
        parts = {
            role: found[0]
            for role in ("date", "clock", "day_of_year", *_CALENDAR)
            if (found := best_matches(role, self.names))
        }
        clock = {role: parts[role] for role in _CALENDAR[3:] if role in parts}
        if "clock" in parts and _mostly(
            r"\d{1,2}[:.h]\d\d([:.]\d\d\S*)?( ?\D.{0,9})?|\d{1,6}|0[.,]\d+",
            self.cells(parts["clock"]),
        ):
            clock = {"clock": parts["clock"]}
        elif "hour" in parts and _mostly(r"\d\d?:\d\d.*", self.cells(parts["hour"])):
            clock = {"clock": parts["hour"]}
        if (
            "date" in parts
            and clock
            and not _mostly(
                r".*\d:\d\d.*|\d+[.,]\d*[1-9]\d*|\d{9,}",
                [re.sub(r"[ T]00:00(:00)?$", "", cell) for cell in self.cells(parts["date"])],
                0,
            )
        ):
            return {"time": parts["date"]} | clock
        calendar = {role: parts[role] for role in _CALENDAR[:3] if role in parts}
        if len(calendar) == 3 and ("clock" in clock or not best_matches("time", self.names)):
            return calendar | clock
        if {"year", "day_of_year"} <= set(parts) and not best_matches("time", self.names):
            return {role: parts[role] for role in ("year", "day_of_year")} | clock
        return {"time": self.needed("time")}

    def sst(self) -> list[int]:
        words = [name.words for name in self.names]
        if not self.options.sst_column:
            if "observation" in words and "sst1" in words:
                return [words.index("observation")]
            # Coriolis puts each row's surface temperature in one or the other.
            levels = [
                words.index(level) for level in ("temp level0", "temp level1") if level in words
            ]
            if levels and set(levels) <= set(best_matches("sst", self.names)):
                return levels
        return [self.needed("sst")]

    def id(self, report: FileReport) -> int | None:
        position = self.one("id")
        if position is None or self.options.id_column:
            return position
        cells = self.cells(position)
        counting = all(cell.isdigit() for cell in cells) and len(cells) == len(set(cells)) > 4
        if cells and not counting:
            return position
        report.assume(f"{self.listed([position])} is empty or numbers the rows, so it is no id.")
        others = [NAMELESS if i == position else name for i, name in enumerate(self.names)]
        return next(iter(best_matches("id", others)), None)


def _without_zone(name: Name) -> Name:
    """So that "UTC date" counts as a date."""
    return replace(name, words=re.sub(r"^(utc|gmt) ", "", name.words))


def _mostly(pattern: str, cells: list[str], share: float = 0.5) -> bool:
    return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > share * len(cells)


def find_columns(
    names: list[Name], rows: list[list[str]], options: ReadOptions, report: FileReport
) -> Columns:
    """Find each role from the names and the first rows, and say what was taken."""
    finder = _Finder(names, rows, options)
    sst = finder.sst()
    columns = Columns(
        finder.time(), sst, finder.id(report), finder.one("latitude"), finder.one("longitude")
    )
    plain = {name.words.replace(" ", "_"): position for position, name in enumerate(names)}
    if names[sst[0]].words == "sst" and {"sst1", "sst2", "err_sst"} <= set(plain):
        columns.extras = {name: plain[name] for name in READ_BACK[1:] if name in plain}
        report.caution(ALREADY_FITTED)
    if "drogue_lost_date" in plain:
        columns.extras["drogue_lost_date"] = plain["drogue_lost_date"]

    report.assume(f"Time: {finder.listed(list(columns.time.values()))}.")
    which = ", the first present" if len(sst) > 1 else ""
    report.assume(f"Temperature: {finder.listed(sst)}{which}.")
    rest = [NAMELESS if i in columns.used else name for i, name in enumerate(names)]
    for role in ("zone", "fix_time", "depth", *SENSORS):
        if found := [at for at in best_matches(role, rest) if role in SENSORS or finder.cells(at)]:
            columns.others[role] = found[0]
    if "fix_time" in columns.others and not _mostly(
        r".{6,}\d:\d\d.*", finder.cells(columns.others["fix_time"])
    ):
        del columns.others["fix_time"]
    if unused := best_matches("sst", rest):
        report.assume(f"Temperatures not used: {finder.listed(unused)}.")
    if columns.id is not None:
        report.assume(f"Id: {finder.listed([columns.id])}.")
    if columns.latitude is None or columns.longitude is None:
        report.assume("Position: none found.")
    else:
        report.assume(f"Position: {finder.listed([columns.latitude, columns.longitude])}.")
    return columns
