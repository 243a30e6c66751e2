"""The `shoptune` command."""

import signal
import sys
from pathlib import Path

from . import _native

SCRIPT = Path(__file__).with_name("_start") / "command.py"


def main() -> None:
    # Python's handler acts only between Python statements, and there are none until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["shoptune", *sys.argv[1:]], [sys.executable, str(SCRIPT)]))


if __name__ == "__main__":
    main()
