"""The command `eigenfield`."""

import signal
import sys

from eigenfield import _native


def main() -> int:
    # Python's own handler would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["eigenfield", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
