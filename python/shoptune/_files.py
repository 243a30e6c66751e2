"""Digests of files and folders."""

import hashlib
import os
from pathlib import Path

# A longer text is no path on any usual system.
LONGEST_PATH = 4096
# A folder with more entries is likely a place to work in, such as "/", and no instance.
MOST_ENTRIES = 100_000
CHUNK_BYTES = 1 << 20


def names_file(text: str) -> bool:
    return len(text) < LONGEST_PATH and os.path.isfile(text)


def file_digest(path: str | Path) -> str | None:
    hasher = hashlib.blake2b(digest_size=8)
    try:
        with open(path, "rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                hasher.update(chunk)
    except OSError:
        return None
    return hasher.hexdigest()


def folder_digest(folder: str, suffix: str = "") -> str | None:
    """Of the names and contents of the files at any depth, but for hidden ones, caches and studies.

    `None` if they cannot all be read.
    """
    hasher, waiting, entries = hashlib.blake2b(digest_size=8), [Path(folder)], 0
    visited = set()
    try:
        while waiting:
            path, entries = waiting.pop(), entries + 1
            if entries > MOST_ENTRIES:
                return None
            if path.is_file() and path.name.endswith(suffix):
                if (content := file_digest(path)) is None:
                    return None
                hasher.update(os.fsencode(path.relative_to(folder).as_posix()) + content.encode())
            elif path.is_dir() and not (path / "study.db").exists() and path.resolve() not in visited:
                visited.add(path.resolve())
                # By name, since Windows would order the paths without regard to case.
                waiting += [
                    path / name for name in sorted(os.listdir(path)) if name[0] != "." and name != "__pycache__"
                ]
    except OSError:
        return None
    return hasher.hexdigest()
