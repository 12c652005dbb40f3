"""Choose the columns that are used, by their names and attributes. Each rival gets its reason."""

import re
from typing import NamedTuple

import numpy as np

from sstcore.basics import ChoiceNeeded, Floats
from sstcore.reading.records import (
    ALREADY_FITTED,
    NO_COLUMN,
    OF_THE_FILE,
    READ_BACK,
    SENSORS,
    distinct_texts,
    metadata_key,
    numbers_or_nan,
    to_celsius,
    unit_named,
)
from sstcore.reading.roles._roles import Column, Roles, listed

# Words for what was not measured by the buoy, and for what was.
NOT_MEASURED = (
    r"sat|satellite|remote|skin|analys[eiz]\w*|reanalysis|model\w*|forecast|background|ref|reference"
    r"|grid|gridded|pixel|l[234]p?|oisst|ostia|mur|cci|modis|viirs|avhrr|era5?|hycom|glorys"
)
_MEASURED = r"drifter|buoy|in ?situ"
_AT_DEPTH = r"\d+ ?c?m|level ?\d+|deep"
_STANDARD_NAMES = {
    "sst": ("sea_surface_temperature", "sea_water_temperature"),
    "time": ("time",),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
}
_NOUNS = {"sst": "temperature", "time": "time", "latitude": "latitude", "longitude": "longitude"}
_ROLES = {"sst": "SST", "time": "time", "latitude": "position", "longitude": "position"}
# A rival that typically differs by less is the same measurement, in °C or degrees of arc.
_SAME = {"sst": 0.05, "latitude": 0.02, "longitude": 0.02}
# A temperature with no unit is taken for Kelvin between this value and twice it.
_LEAST_KELVIN = 200
# A standard name counts as much as a name that matches this pattern of `Name.rank`.
_STANDARD_RANK = 1
# A unit of position counts for less than any name.
_UNIT_RANK = 9
_POSITION_UNITS = {"latitude": "degrees?_(north|N)", "longitude": "degrees?_(east|E)"}
_OPPOSITE = {"latitude": "longitude", "longitude": "latitude"}
# So many °C from a column that is called SST, a temperature is not the sea's.
_UNLIKE_THE_SEA = 8.0
_NAMING = r"names?|ids?|identifier|label|serial|imei|wmo"
# In characters. A longer text beside a trajectory describes it, and does not name it.
_LONGEST_NAME = 60


class _Rank(NamedTuple):
    """What counts against a candidate for a role, the weightiest first."""

    not_measured: bool
    unlike: bool
    name_rank: int
    no_standard_name: bool


def choose(roles: Roles, role: str, among: list[Column] | None = None) -> Column | None:
    """Choose the column for "sst", "time", "latitude" or "longitude".

    Raises
    ------
    ChoiceNeeded
        If a rival has no reason to lose.
    """
    among = roles.columns if among is None else among
    if roles.wanted(f"{role}_column").value:
        return roles.take_wanted(f"{role}_column", _ROLES[role], among)
    ranks = {}
    for column in roles.free(among):
        rank = _rank(column, role)
        if rank is not None:
            ranks[column] = rank
    if not ranks:
        return None
    best, *rivals = sorted(ranks, key=ranks.__getitem__)
    if tied := [column for column in rivals if ranks[column] == ranks[best]]:
        raise _question(role, [best, *tied])
    standard = best.attribute("standard_name") in _STANDARD_NAMES[role]
    roles.give([best], _ROLES[role], "by its standard name" if standard else "by its name")
    if _is_not_measured(best, role):
        roles.report.caution(
            f"{best} is taken as the {_NOUNS[role]}, though it seems to be a satellite's or a "
            f"model's. If the buoy's own is there, name it (--{role}-column)."
        )
    unit = best.attribute("units") or best.name.unit
    if role in _OPPOSITE and re.fullmatch(_POSITION_UNITS[_OPPOSITE[role]], unit):
        roles.report.caution(
            f"{best} is taken as the {role} for its name, though its unit is {unit!r}. If the unit "
            "is right, name both (--latitude-column, --longitude-column)."
        )
    # Times are compared once they have been decoded.
    if role != "time":
        for rival in rivals:
            roles.set_aside(rival, _why_it_loses(roles, role, rival, best))
    return best


def require(roles: Roles, role: str, among: list[Column] | None = None) -> Column:
    """Choose a column that a drifter cannot do without."""
    if column := choose(roles, role, among):
        return column
    raise ChoiceNeeded(
        f"No {_NOUNS[role]} column was found among {listed(roles.columns)}. "
        f"If there is one, name it (--{role}-column)."
    )


def _question(role: str, columns: list[Column]) -> ChoiceNeeded:
    return ChoiceNeeded(
        f"Several columns could be the {_NOUNS[role]}: {listed(columns)}. "
        f"Choose one (--{role}-column)."
    )


def _is_not_measured(column: Column, role: str) -> bool:
    """Tell whether a column seems to be a satellite's or a model's, and not the buoy's."""
    described = column.attribute("long_name").lower() if role == "sst" else ""
    words = f"{column.name.words} {described}"
    return bool(re.search(rf"\b({NOT_MEASURED})\b", words)) and not column.says(_MEASURED)


def _rank(column: Column, role: str) -> _Rank | None:
    """Give a key by which the best candidate sorts first, or None if the column is none."""
    rank = column.name.rank(role)
    if rank is None and role in _OPPOSITE and column.name.fits(_OPPOSITE[role]):
        return None
    standard = column.attribute("standard_name") in _STANDARD_NAMES[role]
    if standard:
        rank = _STANDARD_RANK if rank is None else min(rank, _STANDARD_RANK)
    unit = column.attribute("units") or column.name.unit
    if rank is None and role in _POSITION_UNITS and re.fullmatch(_POSITION_UNITS[role], unit):
        rank = _UNIT_RANK
    is_flag = column.attribute("flag_meanings")
    is_of_the_air = column.attribute("standard_name").startswith("air_")
    if rank is None or is_flag or is_of_the_air:
        return None
    return _Rank(_is_not_measured(column, role), column.name.is_unlike(role), rank, not standard)


def _why_it_loses(roles: Roles, role: str, rival: Column, best: Column) -> str:
    """Give the reason why a rival is not used, with a caution or a question if in doubt."""
    noun = _NOUNS[role]
    if _is_not_measured(rival, role):
        return f"a satellite's or a model's {noun}, by its name"
    if rival.name.is_unlike(role):
        return f"not the plain {noun}, by its name"
    if rival.says(_AT_DEPTH):
        return "measured at a depth, by its name"
    ours = _comparable(best, role)
    theirs = _comparable(rival, role)
    if np.isnan(theirs).all():
        return f"another {noun}, with no values in the first rows"
    if ours.shape != theirs.shape or (np.nanmax(theirs) == np.nanmin(theirs) and role != "sst"):
        return f"another {noun}, which does not change from row to row"
    differences = np.abs(theirs - ours)
    if role == "longitude":
        differences = np.abs((differences + 180) % 360 - 180)
    shared = differences[~np.isnan(differences)]
    typical = np.median(shared) if len(shared) else np.nan
    if typical <= _SAME[role]:
        return f"agrees with {best}"
    if role == "sst" and best.name.rank(role) == 0 and typical > _UNLIKE_THE_SEA:
        return f"too far from {best} to be the sea's"
    if rival.says(_MEASURED) and not best.says(_MEASURED):
        raise _question(role, [best, rival])
    apart = f"typically {typical:.2g}° apart" if len(shared) else "on different rows"
    roles.report.caution(
        f"{best} is taken as the {noun} for its plainer name, but {rival} could be too. They are "
        f"{apart}. Naming either settles it (--{role}-column)."
    )
    return f"could be the {noun}, but {best} has the plainer name"


def _comparable(column: Column, role: str) -> Floats:
    """Read a column's first values in °C or degrees of arc."""
    values = numbers_or_nan(column.sample(), compass=role != "sst")
    if role != "sst":
        return np.where(np.abs(values) <= 360, values, np.nan)
    kelvin = np.any((values > _LEAST_KELVIN) & (values < 2 * _LEAST_KELVIN))
    return to_celsius(values, unit_named(column.name.unit) or ("K" if kelvin else "C"))


def choose_id(roles: Roles, among: list[Column]) -> Column | None:
    """Choose the column of ids. Names that stand beside numbered trajectories are their ids."""
    wanted = roles.wanted("id_column").value
    if wanted:
        if wanted == NO_COLUMN or roles.named(wanted) not in among:
            return None
        return roles.take_wanted("id_column", "id", among)
    among = roles.free(among)
    declared = [
        column for column in among if re.match("trajec|timeser", column.attribute("cf_role"))
    ]
    ranks = _name_ranks(among, "id")
    if not (declared or ranks):
        return None
    best = declared[0] if declared else min(ranks, key=ranks.__getitem__)
    # A product's ids are those of its input, even if they are only 0, 1, 2.
    is_product = any(column.name.words == "err sst" for column in roles.columns)
    may_be_numbers = not is_product and (declared or best.says("traj|trajectory"))
    if may_be_numbers and (names := _names_beside(best, among)):
        roles.set_aside(best, f"numbers the trajectories that {names} names")
        roles.give([names], "id", "names the numbered trajectories")
        return names
    roles.give([best], "id", "by its cf_role" if declared else "by its name")
    return best


def _name_ranks(columns: list[Column], role: str) -> dict[Column, int]:
    """Rank the columns whose names fit a role. The best has the lowest rank."""
    ranks = {column: column.name.rank(role) for column in columns}
    return {column: rank for column, rank in ranks.items() if rank is not None}


def _names_beside(numbered: Column, others: list[Column]) -> Column | None:
    """Find a column with one name for each trajectory, if those are only numbered from 0 or 1."""
    owners, texts = distinct_texts(numbered.sample())
    from_zero = {str(number) for number in range(len(texts))}
    from_one = {str(number + 1) for number in range(len(texts))}
    if set(texts) not in (from_zero, from_one):
        return None
    by_name = []
    by_values = []
    for column in others:
        codes, names = distinct_texts(column.sample())
        if column is numbered or not all(names) or not np.array_equal(codes, owners):
            continue
        if column.says(_NAMING) or column.name.fits("id"):
            by_name.append(column)
        elif len(names) > 1 and all(map(_is_like_a_name, names)):
            by_values.append(column)
    return min(by_name or by_values, key=lambda column: column.place, default=None)


def _is_like_a_name(text: str) -> bool:
    return len(text) <= _LONGEST_NAME and bool(re.search("[a-zA-Z]{3}", text))


def choose_depth(roles: Roles, among: list[Column]) -> Column | None:
    """Choose the column that may say at which of several depths each row was measured."""
    candidates = [column for column in roles.free(among) if column.name.fits("depth")]
    candidates += [
        column
        for column in roles.free(among)
        if re.search(r"\bd(eci)?bars?\b", f"{column.name.words} {column.name.unit}".lower())
        or column.attribute("standard_name") in ("depth", "sea_water_pressure")
    ]
    if roles.options.depth_column:
        for column in candidates:
            roles.set_aside(column, "not the depth, as you chose")
        return roles.take_wanted("depth_column", "depth", among)
    filled = [
        column for column in candidates if not np.isnan(numbers_or_nan(column.sample())).all()
    ]
    roles.give(filled[:1], "depth", "by its name or unit; rows are left out only if it has levels")
    return next(iter(filled), None)


def choose_sensors(roles: Roles, among: list[Column]) -> dict[str, Column]:
    """Choose the best-named column for each of `SENSORS`."""
    sensors = {}
    for sensor in SENSORS:
        ranks = _name_ranks(roles.free(among), sensor)
        if ranks:
            sensors[sensor] = min(ranks, key=ranks.__getitem__)
            roles.give(
                [sensors[sensor]], "other sensor", f"{sensor.replace('_', ' ')}, by its name"
            )
    return sensors


def choose_metadata(roles: Roles, among: list[Column]) -> dict[Column, str]:
    """Find the columns that describe a drifter, with their keys. They may have a role as well."""
    keys = {column: key for column in among if (key := metadata_key(column.name))}
    for column in roles.free(keys):
        if keys[column] in OF_THE_FILE:
            roles.set_aside(column, f"the provider's {keys[column]}, which products carry on")
    return keys


def choose_product(roles: Roles) -> dict[str, Column]:
    """Choose the columns of a fitted product, by the names of `READ_BACK`, if the file is one.

    Of a product at the observations' times, only the observations are taken, as "sst".
    """
    by_name = {column.name.words.replace(" ", "_"): column for column in roles.columns}
    wanted = roles.options.sst_column
    if {"sst", "err_sst", "sst_predawn", "err_sst_predawn"} <= set(by_name) and not wanted:
        roles.kind = "daily"
        others = [by_name[name] for name in ("err_sst", "sst_predawn", "err_sst_predawn")]
        roles.give(others, "fitted", "a daily value")
        roles.give([by_name["sst"]], "SST", "the daily mean, by its name")
        roles.report.caution(ALREADY_FITTED)
        return {"sst": by_name["sst"]}
    is_whole = {"sst", "sst1", "sst2", "err_sst"} <= set(by_name)
    if not (is_whole or {"sst", "err_sst", "flg_sst"} <= set(by_name)):
        return {}
    fitted = {name: by_name[name] for name in READ_BACK if name in by_name}
    roles.give(fitted.values(), "fitted", "an estimate, error or flag of a fitted product")
    sst = roles.named(wanted) if wanted else by_name.get("observation", fitted["sst"])
    roles.give([sst], "SST", "as you chose" if wanted else "by its name, in a fitted product")
    if sst is not fitted["sst"]:
        return {"sst": sst}
    roles.kind = "fitted"
    roles.report.caution(ALREADY_FITTED)
    return fitted
