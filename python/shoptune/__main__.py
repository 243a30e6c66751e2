"""The `shoptune` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's handler acts only between Python statements, and there are none until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["shoptune", *sys.argv[1:]], [sys.executable, "-m", "shoptune"]))


if __name__ == "__main__":
    main()
