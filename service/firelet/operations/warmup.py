"""Compiles every kernel, so that no request waits for the compiler."""

import logging
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np
from filelock import FileLock

from firelet.core import joint
from firelet.core.births import Births
from firelet.core.compiler import cache_folder
from firelet.core.model import FOREVER, Fire, Schedule
from firelet.operations.catalog import OPERATIONS

_log = logging.getLogger(__name__)


def warm_up() -> None:
    began, folder = time.perf_counter(), cache_folder()
    _log.info("Compiling kernels. The first start takes about half a minute; later ones read the cache.")
    # With the lock, one process compiles and the others that started with it read the cache.
    with FileLock(Path(folder) / "compiling.lock") if folder else nullcontext():
        fire, schedule = Fire.known(2, 2), Schedule.of([(np.inf, 1.0, 1.0)])
        for times in (FOREVER, np.ones(1)):
            births = Births(fire, schedule, times)
            births.by_lattice(np.array([3]))
            births.by_transform(np.array([300]))
        joint.by_transform(births, 2, 2)
        for operation in OPERATIONS.values():
            operation(**operation.example).model_dump_json()
    _log.info("Kernels are ready after %.1f s.", time.perf_counter() - began)
