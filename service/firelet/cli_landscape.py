"""`firelet landscape`, which shows an operator how the rasters and values are read."""

from pathlib import Path

import click

from firelet.cli_errors import errors_reported, read_settings
from firelet.common.text import printable
from firelet.intake.landscape import load_landscape
from firelet.results.landscape import survey


@click.group()
def landscape() -> None:
    """Check the rasters and values from which fires are looked up."""


@landscape.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    default="landscape.png",
    show_default=True,
    help="The picture to draw, as .png or .svg.",
)
def check(file: Path | None, output: Path) -> None:
    """Say what was understood of the landscape in FILE or FIRELET_LANDSCAPE, and draw it.

    It ends with an error if a raster has an unknown code or an impossible value. A large raster is sampled at 2,000
    cells across, so a rare code can be missed.
    """
    from firelet.render import charts  # matplotlib takes a second to load.

    if (form := output.suffix[1:].lower()) not in ("png", "svg"):
        raise click.UsageError("End the picture's name in .png or .svg.")
    with errors_reported():
        if (path := file or read_settings().landscape) is None:
            raise click.UsageError("Name the landscape's file, or set FIRELET_LANDSCAPE.")
        found = survey(load_landscape(path.expanduser().absolute()))
    for line in found.lines:
        click.echo(printable(line))
    try:
        output.write_bytes(charts.draw("landscapes.landscape", None, found.chart, form))
    except OSError as error:
        raise click.ClickException(f"{output} cannot be written: {error.strerror}.") from None
    click.echo(f"It is drawn in {output}.")
    if found.problems:
        raise click.ClickException(printable(" ".join(found.problems)))
