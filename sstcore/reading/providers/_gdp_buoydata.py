"""The GDP's buoydata files, which have no header but start with id, month, day and year."""

from sstcore.reading.records import Layout, Name, Row, is_data, numbers_or_nan

# At least this share of the rows must have a month, and a year in this range.
_LEAST_DATED_SHARE = 0.5
_FIRST_YEAR = 1978
_END_YEAR = 2200
_SIX_HOURLY = "id month day year latitude longitude sst_degC ve vn speed var_y var_x var_t"
_GDP_SOURCE = (
    "id fix_month fix_day fix_year latitude longitude month day year drogue sst_degC voltage "
    "sensor4 sensor5 sensor6 quality"
)


def layout_of(rows: list[Row], separator: str, file_name: str) -> Layout | None:
    """Give the layout of a GDP buoydata file, or None if the rows are not one."""
    rows = [row for row in rows if row]
    if _fits(rows, _SIX_HOURLY.split()):
        names = [Name.parse(name) for name in _SIX_HOURLY.split()]
        return Layout("GDP 6-hourly", names, 0, kind="6-hourly", headed=False)
    if _fits(rows, _GDP_SOURCE.split()):
        names = [Name.parse(name) for name in _GDP_SOURCE.split()]
        return Layout("GDP source", names, 0, headed=False)
    return None


def _fits(rows: list[Row], names: list[str]) -> bool:
    """Tell whether most rows have these columns, with a plausible month and year."""
    fitting = [row for row in rows if len(row) == len(names)]
    if len(fitting) <= len(rows) / 2 or not all(map(is_data, fitting)):
        return False
    month = numbers_or_nan([row[names.index("month")] for row in fitting])
    year = numbers_or_nan([row[names.index("year")] for row in fitting])
    dated = (month >= 1) & (month <= 12) & (year >= _FIRST_YEAR) & (year < _END_YEAR)
    return bool(dated.mean() >= _LEAST_DATED_SHARE)
