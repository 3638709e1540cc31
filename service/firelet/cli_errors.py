"""How the `firelet` command reads its settings and reports a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click
from pydantic import ValidationError

from firelet.errors import FireletError
from firelet.settings import Settings


@contextmanager
def errors_reported() -> Iterator[None]:
    """End the command with the message of any refusal in the block."""
    try:
        yield
    except FireletError as error:
        others = "".join(f"\n  {entry['detail']}" for entry in error.errors[1:])
        raise click.ClickException(f"{error.detail}{others} [{error.code}]") from None


def read_settings(**flags: Any) -> Settings:
    """Return the settings of the environment, with those flags that were given in their place."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        causes = (f"FIRELET_{str(cause['loc'][0]).upper()}: {cause['msg']}" for cause in error.errors())
        raise click.ClickException("; ".join(causes)) from None
