"""The `qlaws` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command on this process's arguments, and give its exit status."""
    # The command deals with Ctrl-C and SIGTERM itself; Python's handler would not run until it returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["qlaws", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
