"""Starts the `firelet` command."""

import sys


def main() -> None:
    """Run the command. The other commands' solvers take seconds to load, which a worker's check cannot spare."""
    if sys.argv[1:2] == ["worker"]:
        from firelet.cli_worker import worker

        worker(sys.argv[2:], prog_name="firelet worker")
    else:
        from firelet import cli

        cli.main(prog_name="firelet")


if __name__ == "__main__":
    main()
