"""What the user can say about a file when it does not say so itself."""

from dataclasses import dataclass

from sstcore.basics import InputError

UNITS = {"C": "°C", "K": "Kelvin", "F": "°F"}
DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
NO_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for `read`. Whatever is left as None is found from the file.

    Attributes:
        time_column: The time's column or variable; "date+hour" or "year+month+day+hour" joins
            columns.
        sst_column: The temperature's column or variable.
        id_column: The id's column, or "none" to use the file's name.
        latitude_column: The latitude's column, or "none".
        longitude_column: The longitude's column, or "none".
        units: "C", "K" or "F".
        date_order: "dmy", "mdy" or "ymd".
        time_zone: The zone of a table's times that carry no offset: "Europe/Paris" or "+02:00".
        time_units: For times that are numbers, such as "days since 1950-01-01".
        encoding: A text file's encoding, such as "cp1251".
        keep_flagged: Keep the readings, times and positions that the provider flags as bad,
            and fixes of 0°, 0° and lone jumps.
        any_dates: Believe a record that lies mostly before 1970 or in the future, and leave a
            clock that falls back by 1,024 weeks as it is.
        flag_column: The column of quality flags, or "none" to heed no flag.
        bad_flags: That flag's bad codes, such as "1,2".
        depth_column: The depth's column, whose shallowest rows are kept, or "none" to keep all.
        split_column: The column that tells apart series with one id, or "none" to split on none.
        ignore_settings: Take nothing from a `sstcore.toml` beside the data.
    """

    time_column: str | None = None
    sst_column: str | None = None
    id_column: str | None = None
    latitude_column: str | None = None
    longitude_column: str | None = None
    units: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    time_units: str | None = None
    encoding: str | None = None
    keep_flagged: bool = False
    any_dates: bool = False
    flag_column: str | None = None
    bad_flags: str | None = None
    depth_column: str | None = None
    split_column: str | None = None
    ignore_settings: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("units", UNITS), ("date_order", DATE_ORDERS)):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
        if not isinstance(self.bad_flags, str | None):
            raise InputError(f"bad_flags must be text, such as '1,2', not {self.bad_flags!r}.")
