"""One reader for every table of a study, in the forms that people and their programs save."""

from tasks.tables.files import find_table
from tasks.tables.read import read_table

__all__ = ["find_table", "read_table"]
