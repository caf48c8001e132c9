"""Bytes kept between runs in the user's cache folder. Whatever goes wrong, it is only a miss."""

import hashlib
import os
import re
import stat
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

VARIABLE = "FLOWSHEET_CACHE"
MOST_BYTES = 256_000_000

# Nothing else in the folder is ever deleted, as the user may have named one with other files.
_OWN_FILE = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{12})?\.flowsheet")
_CHECKSUM_BYTES = 32
_SECONDS_OF_RECENT_USE = 600
# A link could lead anywhere, and opening a pipe would wait for ever.
_PLAINLY = sum(getattr(os, flag, 0) for flag in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))


def digest(*parts: str | bytes) -> str:
    """A key that differs if any part does."""
    whole = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        whole.update(len(content).to_bytes(8))
        whole.update(content)
    return whole.hexdigest()


class Store:
    """A file for each key. Processes share it without locks, as files appear whole or not at all.

    It holds machine code, so it reads only what no other user can have written.
    """

    def __init__(self, folder: Path, most_bytes: int = MOST_BYTES) -> None:
        self.folder, self._most_bytes = folder, most_bytes
        self._room = 0  # What may be written before the folder is measured again.

    def fetch(self, key: str) -> bytes | None:
        path = self._path(key)
        with suppress(OSError), open(os.open(path, os.O_RDONLY | _PLAINLY), "rb", 0) as file:
            status = os.fstat(file.fileno())
            is_plain = stat.S_ISREG(status.st_mode) and status.st_size <= self._most_bytes
            is_own = _is_private(path, status) and _is_private(self.folder, os.stat(self.folder))
            if not (is_plain and is_own):
                return None
            checksum, content = file.read(_CHECKSUM_BYTES), file.readall()
            if checksum != _checksum(key, content):
                return None
            if status.st_mtime < time.time() - _SECONDS_OF_RECENT_USE:
                with suppress(OSError):
                    os.utime(path)  # Eviction goes by this time.
            return content
        return None

    def keep(self, key: str, content: bytes) -> None:
        size = _CHECKSUM_BYTES + len(content)
        if size > self._most_bytes // 4 or not self.is_writable():
            return
        temporary = self._path(f"{key}.{os.urandom(6).hex()}")
        try:
            if size > self._room:
                self._room = max(size, self._most_bytes // 16)
                self._shrink_to(self._most_bytes - self._room)
            self._room -= size
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | _PLAINLY
            # No fsync: the checksum finds what a power cut has torn.
            with open(os.open(temporary, flags, 0o600), "wb") as file:
                file.write(_checksum(key, content))
                file.write(content)
            os.replace(temporary, self._path(key))
        except BaseException as error:
            with suppress(OSError):
                os.unlink(temporary)
            if not isinstance(error, OSError):
                raise

    def is_writable(self) -> bool:
        """Whether it is worth preparing anything to keep. Makes the folder."""
        try:
            if not os.path.isdir(self.folder):
                self.folder.mkdir(0o700, parents=True, exist_ok=True)
            status = self.folder.stat()
        except OSError:
            return False
        # An administrator's account could write in spite of the protection.
        is_open = bool(status.st_mode & stat.S_IWUSR) and os.access(self.folder, os.W_OK)
        return is_open and _is_private(self.folder, status)

    def _path(self, key: str) -> str:
        return f"{self.folder}{os.sep}{key}.flowsheet"

    def _shrink_to(self, most_bytes: int) -> None:
        files = []
        for name in filter(_OWN_FILE.fullmatch, os.listdir(self.folder)):
            with suppress(OSError):  # Another process may be evicting too.
                status = os.lstat(self.folder / name)
                files.append((status.st_mtime_ns, status.st_size, name))
        excess = sum(size for _, size, _ in files) - most_bytes
        for _, size, name in sorted(files):
            if excess <= 0:
                break
            excess -= size
            with suppress(OSError):
                os.unlink(self.folder / name)


def user_store() -> Store | None:
    """The store that the environment names, or the usual one. None if it is turned off."""
    return _store_at(os.environ.get(VARIABLE, ""))


@cache
def _store_at(setting: str) -> Store | None:
    if setting.lower() in ("0", "off"):
        return None
    try:
        if setting:
            return Store(Path(setting).expanduser().absolute())
        from platformdirs import user_cache_path

        folder = user_cache_path("boiler-flowsheet", appauthor=False)
    except (OSError, RuntimeError, KeyError):  # An account without a home.
        return None
    return Store(folder) if folder.is_absolute() else None


def _checksum(key: str, content: bytes) -> bytes:
    """It covers the key, so a file under another's name counts as damaged."""
    return bytes.fromhex(digest(key, content))


def _is_private(path: Path | str, status: os.stat_result) -> bool:
    if sys.platform == "win32":  # Modes tell nothing there, but a profile is closed to others.
        return Path(path).resolve().is_relative_to(os.path.expanduser("~"))
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
