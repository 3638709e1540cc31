"""`firelet owners`, which keeps what is stored when keys change."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from firelet.cli_errors import errors_reported, read_settings
from firelet.common.text import listed
from firelet.jobs.connection import Connection
from firelet.jobs.embedded import embedded_server, running_server, server_binary
from firelet.settings import Settings
from firelet.store.owners import Holdings, holdings, label_of, move, owner_labelled, owners_of

_DATA_DIR = click.option(
    "--data-dir", type=click.Path(path_type=Path), help="The data directory of `firelet serve`, which may be running."
)


@contextmanager
def _connected(settings: Settings) -> Iterator[Connection]:
    with errors_reported(), ExitStack() as stack:
        folder = settings.data_dir.expanduser().absolute()
        url = settings.redis_url.get_secret_value() if settings.redis_url else running_server(folder)
        if url is None:
            if not (binary := server_binary()) or not (folder / "redis").is_dir():
                raise click.ClickException(f"Nothing is stored in {folder}. Give --data-dir, or set FIRELET_REDIS_URL.")
            url = stack.enter_context(embedded_server(binary, folder))
        connection = Connection(url, patient=True, replicas=settings.redis_replicas)
        stack.callback(connection.close)
        yield connection


def _opened(settings: Settings) -> list[str]:
    """Return the owner of each key, or the one owner of a service that has no keys."""
    return [owner for _, owner in owners_of(settings.api_keys)] or [""]


def _in_words(held: Holdings) -> str:
    named = [f"{kind} {listed(getattr(held, kind), 5, 64)}" for kind in held._fields[:-1] if getattr(held, kind)]
    return "; ".join(named + [f"{len(held.jobs):,} job{'s' * (len(held.jobs) > 1)}"] * bool(held.jobs)) or "nothing"


@click.group()
def owners() -> None:
    """See whose the stored boards, calibrations, layers and jobs are, and move them."""


@owners.command("list")
@_DATA_DIR
def list_owners(data_dir: Path | None) -> None:
    """List each owner, what it has, and which keys of FIRELET_API_KEYS open that."""
    settings = read_settings(data_dir=data_dir)
    with _connected(settings) as connection:
        stored = holdings(connection)
    opened = _opened(settings)
    for owner in dict.fromkeys([*opened, *stored]):
        places = ", ".join(str(place) for place, own in enumerate(opened, 1) if own == owner)
        keys = ("opened by key " + places if owner else "opened without a key") if places else "NO KEY OPENS IT"
        click.echo(f"{label_of(owner)} ({keys}): {_in_words(stored.get(owner, Holdings([], [], [], [])))}")


@owners.command("move")
@click.argument("source")
@click.argument("target")
@_DATA_DIR
def move_owner(source: str, target: str, data_dir: Path | None) -> None:
    """Give all that SOURCE has to TARGET. Each is an owner's name, no-key, or key-… as `owners list` shows it."""
    settings = read_settings(data_dir=data_dir)
    with _connected(settings) as connection:
        stored, opened = holdings(connection), _opened(settings)
        giver, taker = (owner_labelled(label, [*stored, *opened]) for label in (source, target))
        if giver not in stored:
            raise click.ClickException(f"{label_of(giver)} has nothing. `firelet owners list` shows who has what.")
        move(connection, giver, taker)
    click.echo(f"Moved from {label_of(giver)} to {label_of(taker)}: {_in_words(stored[giver])}.")
    if taker not in opened:
        entry = f"owner:{label_of(taker)}=KEY" if not label_of(taker).startswith(("key-", "no-key")) else "its key"
        remedy = f"Put {entry} in FIRELET_API_KEYS" if taker else "It opens only while FIRELET_API_KEYS is empty"
        click.echo(f"No key of this environment opens that. {remedy}.")
