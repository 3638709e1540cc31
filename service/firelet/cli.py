"""The `firelet` command."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import click

from firelet.cli_errors import errors_reported, read_settings
from firelet.cli_help import RunCommand
from firelet.cli_history import history
from firelet.cli_landscape import landscape
from firelet.cli_owners import owners
from firelet.cli_worker import worker
from firelet.client import Client
from firelet.common.compiler import announcing
from firelet.common.control import watched
from firelet.common.payloads import Payload
from firelet.common.text import printable
from firelet.errors import TooExpensiveError, TooLargeError
from firelet.formats.containers import as_form
from firelet.formats.encodings import as_string, decode_noting
from firelet.intake.validation import read_json
from firelet.operations.base import AnyOperation
from firelet.operations.catalog import OPERATIONS
from firelet.operations.forms import forms_of, render
from firelet.schemas.reports import ForecastFile
from firelet.version import ENGINE

_DOCUMENTS = ("calibration", "variants")  # options that may name a file of JSON
_FILE_OPTIONS = ("weather", "calibration")
_UNCONVERTED_FORMATS = ("", "json", "txt")


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(ENGINE, prog_name="firelet")
def main() -> None:
    """Wildfire escape probabilities and suppression plans."""


for command in (history, landscape, owners, worker):
    main.add_command(command)


@main.command()
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="The port to listen on.  [default: 8000]")
@click.option(
    "--data-dir", type=click.Path(path_type=Path), help="Where jobs are kept.  [default: the user's data folder]"
)
@click.option("--workers", type=click.IntRange(0), help="How many cores work on jobs.  [default: up to 4]")
@click.option("--api-processes", type=click.IntRange(1, 64), help="How many processes answer requests.  [default: 1]")
@click.option("--allow-no-keys", is_flag=True, default=None, help="Accept other machines without FIRELET_API_KEYS.")
def serve(**flags: Any) -> None:
    """Start the API and its workers. Unless FIRELET_REDIS_URL is set, also start an embedded Redis."""
    from firelet import launcher  # FastAPI and Celery take a second to load, and `run` needs neither.

    with errors_reported():
        launcher.serve(read_settings(**flags))


@main.command()
@click.argument("operation", type=click.Choice(list(OPERATIONS)), metavar="OPERATION")
def example(operation: str) -> None:
    """Print a request for OPERATION, ready for `firelet run`."""
    click.echo(json.dumps(OPERATIONS[operation].example, indent=2))


def _output_format(operation: AnyOperation, output: Path | None, given: str | None) -> str | None:
    """Return the format that --format or the output's ending asks for, or None if the result needs no conversion."""
    name = (given or (output.suffix[1:] if output else "")).lower()
    if output and output.suffix.lower() == ".shp":
        raise click.UsageError("A Shapefile is several files, and comes zipped. End the file's name in .shp.zip.")
    name = "shp" if name == "zip" else name
    if name in _UNCONVERTED_FORMATS or (name.startswith("geojson") and name not in operation.forms):
        return None
    if name not in forms_of(operation):
        raise click.UsageError(f"There is no format {name} for {operation.name}. Use {', '.join(forms_of(operation))}.")
    return name


def _query_pairs(words: Sequence[str]) -> list[tuple[str, str]]:
    """Turn `--name value`, `--name=value` and `name=value` into the pairs of a query."""
    options = []
    rest = iter(words)
    for word in rest:
        name, equals, value = word.removeprefix("--").partition("=")
        if not equals and (not word.startswith("--") or (value := next(rest, "")) == ""):
            raise click.UsageError(f"{word!r} is not an option with a value. Write --name VALUE.")
        if name in _DOCUMENTS and (value.lower().endswith(".json") or os.sep in value):
            value = decode_noting(_read_option_file(value, name))[0].strip()
        options.append((name.replace("-", "_"), value))
    return options


def _read_option_file(name: str, option: str) -> bytes:
    try:
        return Path(name).read_bytes()
    except OSError as error:
        raise click.UsageError(f"The file given to --{option} cannot be read: {error}.") from None


def _with_files(body: bytes, options: list[tuple[str, str]]) -> bytes:
    """Put the content of the files that --weather and --calibration name into a JSON request."""
    fields = read_json(body)
    for name, value in options if isinstance(fields, dict) else ():
        if name == "calibration":
            fields[name] = read_json(value.encode()) if value.startswith("{") else value
            continue
        stated = fields.get("weather")
        kept = stated if isinstance(stated, dict) and stated.keys() <= ForecastFile.model_fields.keys() else {}
        fields["weather"] = kept | {"file": as_string(_read_option_file(value, "weather"), kept.get("encoding"))}
    return json.dumps(fields).encode()


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    with click.progressbar(length=100, label="Working", file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield lambda percent: bar.update(max(int(percent) - bar.pos, 0))
        bar.update(100 - bar.pos)


def _run_locally(operation: AnyOperation, body: bytes, options: list[tuple[str, str]], form: str | None) -> Payload:
    request = operation.parse(body, options)
    work = operation.plan(request)
    work.check_job(read_settings())
    if work.seconds < 2:
        result = work.run()
    else:
        with _progress_bar() as show, watched(lambda share: show(100 * (share or 0))):
            result = work.run()
    payload = operation.encode(request, result)
    return render(operation, request, payload, form) if form else payload


def _run_on_service(
    client: Client, operation: AnyOperation, body: bytes, options: list[tuple[str, str]], form: str | None
) -> Payload:
    format_query = [("f", form)] if form else []
    if documents := [pair for pair in options if pair[0] in _DOCUMENTS and pair[1].startswith(("{", "["))]:
        body = as_form(body, documents)  # They are too long for a query.
        options = [pair for pair in options if pair not in documents]
    with suppress(TooExpensiveError):
        return client._call(operation.name, body, options + format_query)
    job = client._submit(operation.name, body, options)
    try:
        with _progress_bar() as show:
            client._await_end(job, None, lambda status: show(status.progress))
    except KeyboardInterrupt:
        client.dismiss(job)
        raise
    return client._fetch(job, format_query)


@main.command(cls=RunCommand, context_settings={"ignore_unknown_options": True})
@click.argument("operation", type=click.Choice(list(OPERATIONS)), metavar="OPERATION")
@click.argument("file", type=click.File("rb"))
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[--NAME VALUE]...")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write. Its ending gives the format: .csv, .svg, .png, or a layer's format such as .gpkg.",
)
@click.option("--format", "-f", "--f", "form", help="The format to write, if the output's ending does not give it.")
@click.option("--url", help="Compute on the Firelet service at this address. Long requests run as jobs.")
@click.option("--api-key", envvar="FIRELET_API_KEY", show_envvar=True, help="The API key for the service at --url.")
def run(
    operation: str,
    file: IO[bytes],
    options: tuple[str, ...],
    output: Path | None,
    form: str | None,
    url: str | None,
    api_key: str | None,
) -> None:
    """Run OPERATION on the request in FILE (- for standard input).

    If the operation takes an agency's file as FILE, give its options after the file, as in --threshold 300.
    For `attack`, --weather FORECAST reads a forecast file just as it was downloaded. --calibration takes a
    calibration's name, or a fitted file whose name ends in .json. So does --variants for `replay`.
    `firelet run OPERATION --help` gives one operation's fields, and `firelet example OPERATION` prints a request.
    """
    chosen = OPERATIONS[operation]
    with errors_reported():
        pairs = _query_pairs(options)
    for name, _ in pairs if not chosen.read_file else ():
        if name not in _FILE_OPTIONS or name not in chosen.request.model_fields:
            raise click.UsageError(f"{operation} takes its fields in FILE, and has no option --{name}.")
    if output and not os.access(output.parent, os.W_OK):
        raise click.UsageError(f"The folder {output.parent} does not exist or cannot be written to.")
    form = _output_format(chosen, output, form)
    with errors_reported():
        if len(body := file.read(chosen.max_bytes + 1)) > chosen.max_bytes:
            raise TooLargeError(f"The file is over {chosen.max_bytes:,} bytes, which is the limit. Split it.")
        if pairs and not chosen.read_file:
            body = _with_files(body, pairs)
            pairs = []
        if url:
            with Client(url, api_key=api_key) as client:
                result = _run_on_service(client, chosen, body, pairs, form)
        else:
            with announcing():
                result = _run_locally(chosen, body, pairs, form)
    if output and output.suffix.lower() == ".json" and not form and not result.body.startswith((b"{", b"[")):
        raise click.UsageError("The file comes back in its own format. For JSON, end the file's name in .geojson.")
    for note in result.notes:
        click.echo(f"Note: {printable(note)}", err=True)
    is_text = result.media_type.startswith("text/") or "json" in result.media_type or "xml" in result.media_type[-4:]
    if output:
        output.write_bytes(result.body)
    elif sys.stdout.isatty() and not is_text:
        raise click.UsageError("The result is not text. Name a file for it with --output.")
    elif sys.stdout.isatty() and not chosen.read_file and not form:
        click.echo(json.dumps(json.loads(result.body), indent=2))
    else:
        click.echo(result.body, nl=is_text and not result.body.endswith(b"\n"))
