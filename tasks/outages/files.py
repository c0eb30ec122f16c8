"""Which files are outage logs."""

from collections.abc import Sequence
from pathlib import Path

from tasks.settings.read import FILE as SETTINGS_FILE
from tasks.tables.files import FORMATS, SUFFIXES, is_litter, refusal

FOLDER = "outages"


def outage_files(study_folder: Path) -> list[Path]:
    """The logs that would be read, those in subfolders included."""
    return list(logs_in(study_folder / FOLDER, study_folder)[0].values())


def logs_in(folder: Path, base: Path) -> tuple[dict[str, Path], list[str]]:
    """A folder's logs by their paths from `base`, and a warning for each other file."""
    logs, warnings = {}, []
    for path in sorted(folder.rglob("*")):
        litter = any(is_litter(Path(part)) for part in path.relative_to(folder).parts)
        if litter or path.is_dir() or path.name.casefold() in ("readme.md", "readme.txt", "readme"):
            continue
        name = path.relative_to(base).as_posix()
        if path.suffix.casefold() in SUFFIXES:
            logs[name] = path
        else:
            warnings.append(f"{name} is not read. If it is an outage log, save it as {FORMATS}.")
    return logs, warnings


def locate_logs(given: Sequence[Path], study: Path | None) -> tuple[dict[str, Path], Path | None, list[str]]:
    """The logs that a command line names, the study whose settings apply to them, and warnings."""
    if study is not None and not (study / SETTINGS_FILE).is_file():
        raise refusal(
            str(study), f"There is no {SETTINGS_FILE} here.", "Give --study the folder that has it."
        )
    logs: dict[Path, Path] = {}
    warnings: list[str] = []
    for path in given:
        if path.is_dir():
            is_study = (path / FOLDER).is_dir() or (path / SETTINGS_FILE).is_file()
            found, others = logs_in(path / FOLDER if is_study else path, path)
            logs |= {log.resolve(): log for log in found.values()}
            warnings += others
        elif not path.name.startswith("~$"):  # a wildcard takes in Excel's lock files
            logs[path.resolve()] = path
    if not logs:
        raise refusal(str(given[0]), "There is no outage log here.", f"Logs are {FORMATS} files.")
    homes = {_study_of(log) for log in logs}
    if study is None and len(homes) > 1:
        cause = "These logs do not all lie in one study, so it is unclear whose settings apply."
        raise refusal(str(given[0]), cause, "Name the study with --study.")
    folder = study or homes.pop()

    def name(whole: Path) -> str:
        inside = folder is not None and folder.resolve() in whole.parents
        return (whole.relative_to(folder.resolve()) if folder and inside else logs[whole]).as_posix()

    return {name(whole): path for whole, path in logs.items()}, folder, warnings


def _study_of(log: Path) -> Path | None:
    homes = (folder.parent for folder in log.parents if folder.name.casefold() == FOLDER)
    return next((home for home in homes if (home / SETTINGS_FILE).is_file()), None)
