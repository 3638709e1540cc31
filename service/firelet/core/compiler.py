"""How kernels are compiled and where their machine code is kept."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

_Function = TypeVar("_Function", bound=Callable[..., Any])
# numba compiles a function once more for each literal that it is passed. These are not literals.
ZERO = cast(int, np.int64(0))
FALSE = cast(bool, np.bool_(False))


def source_digest(folder: Path, *patterns: str) -> str:
    """A short hash of the files below `folder` that match the patterns."""
    digest = hashlib.sha256()
    for path in sorted(path for pattern in patterns for path in folder.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def cache_folder() -> str | None:
    # numba watches only the file that defines a kernel, and would keep machine code that inlines an old version of
    # another file. A folder named for the whole of `core` cannot go stale.
    name = f"kernels-{source_digest(Path(__file__).parent, '*.py')}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return _writable(Path(chosen) / name) or _private_temporary(name)
    return _writable(platformdirs.user_cache_path("firelet") / name) or _private_temporary(name)


def _writable(folder: Path) -> str | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


def _private_temporary(name: str) -> str | None:
    """A place for a user without a home. Cached kernels are code, so the folder must be this user's alone."""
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


def kernel(function: _Function) -> _Function:
    """Compile a serial kernel that releases the GIL, so that health checks and leases go on beside it."""
    folder = cache_folder()
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or before
    try:
        compile_ = numba.njit(
            nogil=True, cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, _nrt=True
        )
        return cast(_Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = before


def register_jitable(function: _Function) -> _Function:
    """Leave a function as Python, and let kernels call it too."""
    return cast(_Function, numba.extending.register_jitable(function))


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that makes no array.

    Without a Python wrapper it compiles in half the time, and without reference counts a call costs next to nothing.
    """
    compile_ = numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
    return cast(_Function, compile_(function))
