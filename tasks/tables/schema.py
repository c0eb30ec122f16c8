"""How a table is declared, and what reading one gives."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from tasks.problems import Problem

Kind = Literal["id", "text", "choice", "flag", "count", "amount", "number", "length", "rate"]


@dataclass(frozen=True)
class Column:
    """One column. Its kind fixes its type after reading, with a blank cell as the missing value.

    | Kind | Type | Holds |
    |---|---|---|
    | id, text | str | Trimmed text; `007` stays `007` |
    | choice | str | One of `choices` |
    | flag | boolean | Yes or no |
    | count | float64 | A whole number, 0 or more |
    | amount | float64 | A finite number, 0 or more |
    | number | float64 | A finite number |
    | length | float64 | An amount in km; the name ends in `_km`, the file's in any unit |
    | rate | float64 | An amount per km; the file's name may end in `_per_mi` |
    """

    name: str
    kind: Kind
    required: bool = False  # the column must be there, with no blank cell
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Schema:
    name: str
    columns: tuple[Column, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """A file's rows under the schema's names.

    `frame` has every column of the schema, and `row`, the row number that a spreadsheet program shows.
    A cell that could not be read is missing in `frame` and has an entry in `problems`.
    """

    file: str
    frame: pd.DataFrame
    problems: tuple[Problem, ...] = ()
    warnings: tuple[str, ...] = ()
    length_unit: str | None = None  # as the file gave it: km, mi, ft or m
