"""A grid's columns under a schema's names, types and units."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from model.arrays import Flags, Floats
from tasks.problems import InputError, Problem, suggestion
from tasks.settings.reading import LogSettings, TableSettings
from tasks.tables.grid import TEXT, Cells, Grid, blanked, flags
from tasks.tables.headers import Source
from tasks.tables.numbers import Numbers, clock_minutes, decimal_mark
from tasks.tables.schema import Column, Schema
from tasks.tables.times import DAY, AmbiguousDates, Moments, Times, as_times, date_order
from tasks.tables.words import read_choice, read_text

_NUMERIC = ("count", "amount", "number", "length", "rate", "minutes")


@dataclass(frozen=True, eq=False)
class Fault:
    """The cells of one column that have one thing wrong. A log can have a million, so they stay a mask."""

    column: Column | None
    cells: Cells | None
    where: Flags
    cause: str
    remedy: str

    def problems(self, grid: Grid, among: Flags | None = None, most: int | None = None) -> Iterator[Problem]:
        index = np.flatnonzero(self.where if among is None else self.where & among)[:most]
        header = self.cells.header if self.cells else None
        values = self.cells.text.take(index).to_pylist() if self.cells else [None] * len(index)
        choices = self.column.choices if self.column else ()
        for row, value in zip(grid.rows[index].tolist(), values, strict=True):
            near = suggestion(value, choices) if value and choices else None
            yield Problem(self.cause, grid.file, row, header, value and value[:80], near or self.remedy)


@dataclass(eq=False)
class Conversion:
    """Reads the columns of one grid. What it finds wrong with cells gathers in `faults`."""

    grid: Grid
    sources: dict[str, list[Source]]
    schema: Schema
    settings: TableSettings
    faults: list[Fault] = field(default_factory=list)
    chosen: dict[str, Source] = field(default_factory=dict)
    dates_only: set[str] = field(default_factory=set)  # time columns that give no time of day
    clocks_only: set[str] = field(default_factory=set)  # and those that give no date
    _refusals: list[Problem] = field(default_factory=list)

    def frame(self) -> pd.DataFrame:
        data: dict[str, object] = {}
        numbers = self._numbers()
        moments = self._moments()
        first_day = None
        for column in self.schema.columns:
            before = len(self.faults)
            if column.kind == "time":
                day, clock, offset = self._time(column, moments, first_day)
                seconds = day * DAY + np.nan_to_num(clock)
                first_day = first_day or (day, clock)
                missing = np.isnan(seconds)
                data[column.name] = as_times(seconds)
                data[f"{column.name}_offset"] = offset
            elif column.kind in _NUMERIC:
                data[column.name] = values = self._number(column, numbers)
                missing = np.isnan(values)
            else:
                text = self._words(column)
                missing = flags(text.is_null())
                if column.kind == "flag":
                    data[column.name] = pd.arrays.BooleanArray(flags(pc.equal(text, "yes")), missing)
                else:
                    data[column.name] = pd.array(text, dtype="str")
            if column.required and column.name in self.chosen:
                for fault in self.faults[before:]:
                    missing = missing & ~fault.where
                self._fault(column, missing, "This cell needs a value.", "Fill it in, or remove the row.")
        if self._refusals:
            raise InputError(self._refusals)
        if (overlong := np.isin(self.grid.rows, self.grid.overlong)).any():
            remedy = (
                f"Put quotation marks around a value that holds {self.grid.separator!r}, or name the column."
            )
            self.faults.insert(
                0, Fault(None, None, overlong, "The row has more cells than the header.", remedy)
            )
        return pd.DataFrame(data | {"row": self.grid.rows}, copy=False)

    def _cells(self, source: Source) -> Cells:
        return self.grid.columns[source.at[0]]

    def _fault(
        self, column: Column, where: Flags, cause: str, remedy: str, cells: Cells | None = None
    ) -> None:
        if where.any():
            self.faults.append(
                Fault(column, cells or self._cells(self.chosen[column.name]), where, cause, remedy)
            )

    def _candidates(self, column: Column) -> list[Source]:
        found = self.sources.get(column.name, [])
        filled = [source for source in found if not self._cells(source).blank.all()] or found[:1]
        return [source for source in filled if not source.name.vague] or filled

    def _refuse_rivals(self, column: Column, rivals: list[Source]) -> None:
        headers = [self._cells(source).header for source in rivals]
        remedy = f'Set columns.{column.name} = "{headers[0]}" or another under {self.schema.section} in study.toml.'
        if len(set(headers)) == 1:
            remedy = "Remove or rename all but one."
        cause = f"More than one column could be {column.name}: {' and '.join(map(repr, headers))}."
        self._refusals.append(Problem(cause, self.grid.file, remedy=remedy))

    def _refuse_cell(self, cells: Cells, where: Flags, cause: str, remedy: str) -> None:
        at = int(where.argmax())
        remedy = remedy.format(f"under {self.schema.section} in study.toml")
        row = int(self.grid.rows[at])
        self._refusals.append(
            Problem(cause, self.grid.file, row, cells.header, cells.text[at].as_py(), remedy)
        )

    def _words(self, column: Column) -> pa.Array:
        found = self._candidates(column)
        if not found:
            return pa.nulls(len(self.grid.rows), TEXT)
        self.chosen[column.name] = found[0]
        if column.kind != "text" and any(
            not self._cells(s).text.equals(self._cells(found[0]).text) for s in found
        ):
            self._refuse_rivals(column, found)
        if column.kind in ("choice", "flag"):
            text, bad = read_choice(self._cells(found[0]), column)
            allowed = ", ".join(column.choices or ("yes", "no"))
            self._fault(
                column, bad, f"This is not one of {allowed}.", "Write one of those, or leave it blank."
            )
            return text
        at = found[0].at if column.kind == "id" else [i for s in self.sources[column.name] for i in s.at]
        text, broken = read_text(
            [self.grid.columns[index] for index in at],
            " " if column.kind == "id" else " | ",
            required=column.required,
            escaped=self.grid.separator is not None,
        )
        if column.kind == "id":
            self._fault(
                column,
                broken,
                "A spreadsheet has spoilt this id.",
                "Mend its formula, or format the column as text.",
            )
        return blanked(text, broken)

    def _numbers(self) -> dict[Source, Numbers]:
        return {
            source: Numbers(
                self._cells(source),
                whole=column.kind == "count",
                large=source.name.length_unit in ("ft", "m")
                or (column.kind, source.name.factor) == ("minutes", 1),
            )
            for column in self.schema.columns
            if column.kind in _NUMERIC
            for source in self.sources.get(column.name, ())
        }

    def _number(self, column: Column, numbers: dict[Source, Numbers]) -> Floats:
        found = self._candidates(column)
        if not found:
            return np.full(len(self.grid.rows), np.nan)
        found.sort(key=lambda source: source.name.factor != 1)
        self.chosen[column.name] = found[0]
        (values, bad), *others = (self._scaled(column, source, numbers) for source in found)
        for source, (other, _) in zip(found[1:], others, strict=True):
            # One quantity in two units is no conflict, if they agree but for rounding.
            slack = 0.051 * max(source.name.factor, found[0].name.factor) * (column.kind != "rate")
            if not np.allclose(values, other, 0.01 * (column.kind != "count"), slack, equal_nan=True):
                self._refuse_rivals(column, found)
                break
        self._fault(
            column, bad, "This is not a number.", "Write the number alone, in the form of the file's others."
        )
        wrong = bad
        if column.kind != "number":
            self._fault(column, values < 0, "This cannot be negative.", "Give 0 or more.")
            wrong = wrong | (values < 0)
        self._fault(
            column, ~wrong & (np.abs(values) > 1e12), "This number is too large to be true.", "Correct it."
        )
        wrong = wrong | (np.abs(values) > 1e12)
        if column.kind == "count":
            broken = ~wrong & (np.abs(values - np.rint(values)) > 1e-6)
            self._fault(column, broken, "This is not a whole number.", "Give a count.")
            values, wrong = np.rint(values), wrong | broken
        return np.where(wrong, np.nan, values)

    def _scaled(self, column: Column, source: Source, numbers: dict[Source, Numbers]) -> tuple[Floats, Flags]:
        own = numbers[source]
        if len(source.at) > 1:
            cause = f"{self.schema.section} columns: {column.name} is a number, so it takes one header."
            self._refusals.append(Problem(cause, "study.toml"))
        mark = self.settings.decimal or decimal_mark(own, list(numbers.values()), self.grid.separator)
        if mark is None:
            cause = "No number in the file shows whether this mark is a decimal or a thousands separator."
            self._refuse_cell(own.cells, own.two_ways, cause, 'Set decimal = "." or decimal = "," {}.')
        values, bad = own.read(mark or ".")
        values = np.clip(values, -1e100, 1e100) * source.name.factor
        if column.kind == "minutes":
            if source.name.vague:  # a bare "Duration" has no unit, unless it is written as 1:30
                values, bad = np.full(len(values), np.nan), np.zeros(len(values), bool)
            clock = clock_minutes(own.cells)
            values, bad = np.where(np.isnan(clock), values, clock), bad & np.isnan(clock)
        return values, bad

    def _moments(self) -> dict[int, Moments]:
        times = {
            at: Times(self.grid.columns[at])
            for column in self.schema.columns
            if column.kind == "time"
            for source in self.sources.get(column.name, ())
            for at in source.at
        }
        order = self.settings.date_order if isinstance(self.settings, LogSettings) else None
        try:
            order = order or date_order(list(times.values()))
        except AmbiguousDates as doubt:
            cells = next(each.cells for each in times.values() if doubt.example in each.spelt_dates)
            where = flags(pc.starts_with(cells.text, doubt.example))
            self._refuse_cell(cells, where, doubt.cause, doubt.remedy)
        return {at: each.read(order or "month-first") for at, each in times.items()}

    def _time(
        self, column: Column, moments: dict[int, Moments], earlier: tuple[Floats, Floats] | None
    ) -> tuple[Floats, Floats, Floats]:
        """One column with date and time, or one with each. An end with no date takes the start's."""
        found = [
            Source(source.name, (at,)) for source in self.sources.get(column.name, ()) for at in source.at
        ]
        nothing = np.full(len(self.grid.rows), np.nan)
        if not found:
            return nothing, nothing, nothing

        def having(dates: bool, clocks: bool) -> list[Source]:
            fitting = [
                s
                for s in found
                if (moments[s.at[0]].has_dates, moments[s.at[0]].has_clocks) == (dates, clocks)
            ]
            return [source for source in fitting if not source.name.vague] or fitting

        whole, dates, clocks = having(True, True), having(True, False), having(False, True)
        if whole and clocks and not dates and (moments[whole[0].at[0]].clock > 0).mean() < 0.5:
            whole, dates = [], whole  # a stray time in a column of dates
        if whole and dates and clocks:
            self._refuse_rivals(column, [whole[0], dates[0], clocks[0]])
        if whole and whole[0].name.vague and dates and not dates[0].name.vague:
            self._refuse_rivals(column, [dates[0], whole[0]])
        groups = [whole] if whole else [group for group in (dates, clocks) if group] or [found[:1]]
        for group in groups:
            if any(not self._cells(source).text.equals(self._cells(group[0]).text) for source in group):
                self._refuse_rivals(column, group)
        self.chosen[column.name] = groups[0][0]
        of_day, of_clock = moments[groups[0][0].at[0]], moments[groups[-1][0].at[0]]
        day, clock = of_day.day, of_clock.clock
        if earlier and not whole and not dates:
            day = np.where(np.isnan(clock), np.nan, earlier[0] + (clock < earlier[1]))
            self.clocks_only.update([column.name] if clocks else [])
        if dates and not whole and not clocks:
            # Midnight is meant, if it is written out or the rows are few, and other columns have times.
            meant = len(day) <= 3 or self._cells(dates[0]).matches(":").any()
            if not (meant and any(each.has_clocks for each in moments.values())):
                self.dates_only.add(column.name)
        remedy = "Write it like 2024-03-15 14:30."
        bad = np.zeros(len(day), bool)
        for group in groups:
            where = moments[group[0].at[0]].bad & ~bad
            self._fault(
                column,
                where,
                "This is not a date or time between 1970 and 2099.",
                remedy,
                self._cells(group[0]),
            )
            bad |= where
        undated = ~bad & np.isnan(day) & np.isfinite(clock) & (len(groups) == 1 or clock > 0)
        self._fault(column, undated, "This time has no date.", remedy)
        untimed = ~bad & np.isfinite(day) & np.isnan(clock) & (len(groups) > 1)
        self._fault(column, untimed, "This date has no time.", remedy)
        return np.where(bad | untimed, np.nan, day), clock, of_clock.offset
