"""A file's columns or variables, and the account of what each is taken for."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sstcore.basics import ChoiceNeeded
from sstcore.reading.records import NO_COLUMN, Cells, ColumnRole, FileReport, Name, ReadOptions

UNUSED = "unused"
_MOST_LISTED = 30


@dataclass(frozen=True, eq=False)
class Column:
    """A table's column or a dataset's variable. `sample` reads its first values."""

    place: int
    name: Name
    sample: Callable[[], Cells]
    attributes: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return repr(self.name.written)

    def attribute(self, key: str) -> str:
        """Give a variable's attribute as text, or "" if it has none."""
        return self.attributes.get(key, "")

    def says(self, pattern: str) -> bool:
        """Say whether any of the name's words match the pattern."""
        return bool(re.search(rf"\b({pattern})\b", self.name.words))


class Wanted(NamedTuple):
    """What the user or the provider says for an option, or "", and the reason to report."""

    value: str
    reason: str


def listed(columns: Iterable[Column]) -> str:
    """Name the first columns, for a message."""
    return ", ".join(list(map(str, columns))[:_MOST_LISTED])


class Roles:
    """Gives each column one role and one reason.

    Parameters
    ----------
    columns
        All of the file's columns.
    options
        The user's choices.
    report
        Is told what was assumed.
    conventions
        The provider's choices, by the names of `ReadOptions`. The user's come first.
    """

    def __init__(
        self,
        columns: list[Column],
        options: ReadOptions,
        report: FileReport,
        conventions: Mapping[str, str] | None = None,
    ) -> None:
        self.columns = columns
        self.options = options
        self.report = report
        # "fitted" or "daily" for a product, which is never joined to raw reports.
        self.kind = ""
        self._conventions = conventions or {}
        self._given: dict[Column, ColumnRole] = {}

    def give(self, columns: Iterable[Column], role: str, reason: str) -> None:
        """Give the columns a role and a reason, in place of any that they had."""
        for column in columns:
            self._given[column] = ColumnRole(column.name.written, role, reason)

    def set_aside(self, column: Column, reason: str) -> None:
        """Record why a column is not used."""
        self.give([column], UNUSED, reason)

    def of(self, role: str) -> list[Column]:
        """List the columns that have a role."""
        return [column for column, given in self._given.items() if given.role == role]

    def reason(self, column: Column) -> str:
        """Give the reason for a column's role."""
        return self._given[column].reason

    def free(self, among: Iterable[Column] | None = None) -> list[Column]:
        """List the columns that are not yet accounted for."""
        columns = self.columns if among is None else among
        return [column for column in columns if column not in self._given]

    def wanted(self, option: str) -> Wanted:
        """Look up an option of `ReadOptions`: the user's choice, or else the provider's."""
        if chosen := getattr(self.options, option):
            return Wanted(chosen, "as you chose")
        return Wanted(self._conventions.get(option, ""), "by the provider's convention")

    def take_wanted(self, option: str, role: str, among: list[Column]) -> Column | None:
        """Give the role to the column that an option names, unless it says none."""
        wanted, reason = self.wanted(option)
        if wanted == NO_COLUMN:
            return None
        column = self.named(wanted)
        if column not in among:
            raise ChoiceNeeded(f"{column} does not have the shape or type to be the {role}.")
        self.give([column], role, reason)
        return column

    def named(self, wanted: str) -> Column:
        """Find the column that the user named: in full, without its unit, or by its number."""
        words = Name.parse(wanted).words
        tests: list[Callable[[Column], bool]] = [
            lambda column: column.name.written == wanted,
            lambda column: column.name.written.lower() == wanted.strip().lower(),
            lambda column: column.name.words == words,
            lambda column: str(column.place + 1) == wanted,
        ]
        for test in tests:
            matches = list(filter(test, self.columns))
            if len(matches) == 1:
                return matches[0]
        raise ChoiceNeeded(
            f"No single column is named {wanted!r}. The columns are {listed(self.columns)}."
        )

    def publish(self, otherwise: str) -> None:
        """Put the account in the report. `otherwise` is the reason for the columns still free."""
        known = {row.column for row in self.report.roles}
        self.report.roles += [
            self._given.get(column, ColumnRole(column.name.written, UNUSED, otherwise))
            for column in self.columns
            if column.name.written not in known
        ]
