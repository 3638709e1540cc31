"""How kernels are compiled and where their machine code is kept."""

import getpass
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache

from firelet.common.sources import source_digest, sources_of

_log = logging.getLogger(__name__)
_Function = TypeVar("_Function", bound=Callable[..., Any])
# numba compiles a function once more for each literal that it is passed. These are not literals.
ZERO = cast(int, np.int64(0))
FALSE, TRUE = cast(bool, np.bool_(False)), cast(bool, np.bool_(True))
_may_compile = ContextVar("may_compile", default=True)
_notices: ContextVar[list[str] | None] = ContextVar("notices", default=None)


class NotCompiled(BaseException):
    """A kernel is not in the cache yet. Like a cancellation, this must pass every handler of ordinary errors."""


@contextmanager
def cached_kernels_only() -> Iterator[None]:
    """Within the block, a kernel that would have to be compiled raises `NotCompiled` instead."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


@contextmanager
def announcing() -> Iterator[None]:
    """Within the block, say so once if a kernel has to be compiled. By default that goes to standard error."""
    token = _notices.set(["Firelet is compiling its numerical code, which can take a minute. Later calls reuse it."])
    try:
        yield
    finally:
        _notices.reset(token)


@cache
def cache_folder() -> Path | None:
    """Return the folder in which machine code is kept, or None if no folder is writable."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = Path(chosen) if chosen else platformdirs.user_cache_path("firelet")
    return _writable(usual / "kernels") or _private_temporary("kernels")


@cache
def _module_folder(source: Path) -> str | None:
    # numba watches only the file that defines a kernel, and would keep machine code that inlines an old version of
    # another file. A folder named for all that the module imports cannot go stale, and survives an edit elsewhere.
    folder = cache_folder()
    if folder is None:
        return None
    return str(folder / f"{source.stem}-{source_digest(sources_of(source))}")


def _writable(folder: Path) -> Path | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _private_temporary(name: str) -> Path | None:
    """Return a folder for a user who has no home. Cached kernels are code, so no other user may have access to it."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    try:
        folder = Path(tempfile.gettempdir()) / f"firelet-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    if isinstance(user, int) and (status.st_uid != user or status.st_mode & 0o077):
        return None
    return _writable(folder / name)


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache whose failures are not fatal: a damaged file is compiled again, and a full disk only slows the next
    start.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return a kernel's cached machine code, or None if it must be compiled."""
        compiled = self._load_if_sound(signature, context)
        if compiled is None and not _may_compile.get():
            raise NotCompiled(self._name)
        if compiled is None and (notices := _notices.get()):
            _log.warning(notices.pop())
        return compiled

    def _load_if_sound(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception as error:
            _log.warning(
                "The cached kernel %s is damaged (%s), and is compiled again.", self._name, type(error).__name__
            )
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store a kernel's machine code, and only warn if that fails."""
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            _log.warning("The kernel %s cannot be cached: %s", self._name, error)


def kernel(function: _Function) -> _Function:
    """Compile a serial kernel that releases the GIL, so that health checks and leases go on beside it."""
    return _cached_kernel(function, releases_gil=True)


def brief_kernel(function: _Function) -> _Function:
    """Compile a kernel that never runs for long. It keeps the GIL, since getting that back could take far longer."""
    return _cached_kernel(function, releases_gil=False)


def _cached_kernel(function: _Function, *, releases_gil: bool) -> _Function:
    folder = _module_folder(Path(function.__code__.co_filename))
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or before
    try:
        compile_ = numba.njit(nogil=releases_gil, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
        compiled = compile_(function)
        if folder:
            compiled._cache = _ForgivingCache(function)
        return cast(_Function, compiled)
    finally:
        numba.config.CACHE_DIR = before


def register_jitable(function: _Function) -> _Function:
    """Leave a function as Python, and let kernels call it too."""
    return cast(_Function, numba.extending.register_jitable(function))


def formula(function: _Function) -> _Function:
    """Compile a `helper` of a line or two so that it is always inlined."""
    compile_ = numba.njit(
        error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, forceinline=True
    )
    return cast(_Function, compile_(function))


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that makes no array.

    Without a Python wrapper it compiles in half the time, and without reference counts a call costs next to nothing.
    """
    compile_ = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
    return cast(_Function, compile_(function))
