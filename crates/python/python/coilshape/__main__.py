"""The ``coilshape`` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Run the command line, and return its exit code."""
    # Python's handler would keep Ctrl-C waiting until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["coilshape", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
