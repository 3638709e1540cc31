"""`firelet worker`. Its check runs every few seconds in a container, so this imports no solver."""

import os
import socket

import click

from firelet.cli_errors import errors_reported, read_settings
from firelet.jobs.connection import Connection
from firelet.jobs.processes import worker_command


@click.command()
@click.option("--workers", type=click.IntRange(1), help="How many cores work on jobs.  [default: up to 4]")
@click.option("--check", is_flag=True, help="Start nothing, and fail unless a worker on this host is taking work.")
def worker(workers: int | None, check: bool) -> None:
    """Work on the jobs in the Redis at FIRELET_REDIS_URL."""
    settings = read_settings(workers=workers)
    if settings.redis_url is None:
        raise click.ClickException("Set FIRELET_REDIS_URL to the Redis that the API uses.")
    if check:
        with errors_reported(), Connection(settings.redis_url.get_secret_value()).using() as redis:
            names = redis.zrangebyscore("firelet:workers", 1000 * redis.time()[0], "+inf")
        if socket.gethostname().replace(" ", "-") not in (name.decode().rpartition("-")[0] for name in names):
            raise click.ClickException("No worker on this host is taking work from Redis.")
        return
    command, environment = worker_command(settings.workers)
    os.execve(command[0], command, environment)
