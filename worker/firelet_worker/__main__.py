import sys

from firelet_worker.app import run

run(tethered="--tethered" in sys.argv)
