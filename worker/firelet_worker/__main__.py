import sys

from firelet_worker.app import run

if __name__ == "__main__":
    run(tethered="--tethered" in sys.argv)
