"""The example study."""

import shutil
from pathlib import Path

from tasks.problems import InputError, Problem

_INSTALLED = Path(__file__).with_name("example_study")  # where the wheel puts data/raw
_CHECKOUT = Path(__file__).parents[2] / "data" / "raw"


def write_example(folder: Path) -> None:
    """Copy the RBTS with its simulated history into a new or empty folder."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            cause = "This exists and is not an empty folder, so nothing was written."
            raise InputError([Problem(cause, str(folder), remedy="Name a new folder.")])
        source = _INSTALLED if _INSTALLED.is_dir() else _CHECKOUT
        for path in source.rglob("*"):
            if path.is_file():  # Contents only: an installed copy may be read-only.
                target = folder / path.relative_to(source)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
    except OSError as error:
        raise InputError([Problem(f"It cannot be written: {error.strerror}.", str(folder))]) from None
