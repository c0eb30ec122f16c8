"""Which files are tables, and how large they may be."""

from pathlib import Path

from tasks.problems import InputError, Problem

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet")
FORMATS = "CSV, TSV, xlsx or Parquet"

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_ROWS = 20_000_000
MAX_SHEET_CELLS = 50_000_000

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


class NoSuchSheet(InputError):
    """A workbook lacks the sheet that the settings name."""


def refusal(file: str, cause: str, remedy: str | None = None, *, row: int | None = None) -> InputError:
    return InputError([Problem(cause, file, row, remedy=remedy)])


def check_rows(rows: int, file: str) -> None:
    if rows > MAX_ROWS:
        raise refusal(file, f"The file has {rows:,} rows; the limit is {MAX_ROWS:,}.", "Split it.")


def is_litter(path: Path) -> bool:
    """Lock files, hidden files and the like, which programs leave beside a user's own."""
    name = path.name.casefold()
    return name.startswith(("~$", ".")) or name in ("thumbs.db", "desktop.ini", "__macosx")


def find_table(folder: Path, stem: str) -> Path | None:
    """The file that holds a table, in any supported format and any letter case."""
    if not folder.is_dir():
        return None
    # Windows hides suffixes, so people save "ties.csv.csv" without knowing.
    named = sorted(path for path in folder.iterdir() if _bare_name(path) == stem.casefold())
    found = [path for path in named if path.suffix.casefold() in SUFFIXES]
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise refusal(folder.name, f"{names} are both the {stem} table.", "Keep one of them.")
    if named and not found:
        raise refusal(named[0].name, "This kind of file cannot be read.", f"Save it as {FORMATS}.")
    return found[0] if found else None


def _bare_name(path: Path) -> str | None:
    if path.suffix.casefold() not in SUFFIXES + _OTHER_SPREADSHEETS:
        return None
    inner = Path(path.stem)
    return (inner.stem if inner.suffix.casefold() in SUFFIXES else path.stem).strip().casefold()
