"""The `dicrotic` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python would hold Ctrl-C back until the work is done, and a run is safe to kill.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["dicrotic", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
