"""Results of earlier work, found by the content of what they were made from."""

import hashlib
import os
import pickle
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from tasks.runs.fingerprint import digest, product_digest

MAX_BYTES = 2_000_000_000
_SEAL_BYTES = 32
_ABANDONED_SECONDS = 3600


class Cache:
    """Entries are pickles, so `folder` must be the user's own: never part of a study or its results.

    Nothing here can fail a run. What cannot be read or written is computed again.
    """

    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self._folder, self._max_bytes = folder, max_bytes
        self._product = product_digest()

    def key(self, *made_from: object) -> str:
        return digest(self._product, *made_from)

    def get(self, key: str) -> Any | None:
        try:
            entry = memoryview((self._folder / key).read_bytes())
            if entry[:_SEAL_BYTES] != _seal(key, entry[_SEAL_BYTES:]):
                return None
            os.utime(self._folder / key)  # The entries used longest ago go first.
            return pickle.loads(entry[_SEAL_BYTES:])
        except Exception:
            return None

    def put(self, key: str, value: object) -> None:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        if len(content) > self._max_bytes // 2:
            return
        partial = self._folder / f"{uuid.uuid4().hex}.partial"
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                with partial.open("wb") as file:
                    file.writelines([_seal(key, content), content])
                partial.replace(self._folder / key)
            finally:
                partial.unlink(missing_ok=True)

    def trim(self) -> None:
        """Drop the entries used longest ago until the rest fit."""
        entries = []
        for path in self._folder.glob("*"):
            with suppress(OSError):  # Another run may be trimming too.
                status = path.stat()
                if not path.suffix:
                    entries.append((status.st_mtime_ns, status.st_size, path))
                elif time.time() - status.st_mtime > _ABANDONED_SECONDS:
                    path.unlink()
        kept = 0
        for _, size, path in sorted(entries, reverse=True):
            kept += size
            if kept > self._max_bytes:
                with suppress(OSError):
                    path.unlink()


def _seal(key: str, content: bytes | memoryview) -> bytes:
    hasher = hashlib.sha256(key.encode())
    hasher.update(content)
    return hasher.digest()
