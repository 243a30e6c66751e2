"""Starts the `shoptune` command again, as a worker or a watchdog.

Python looks for modules first in a script's own folder, and this one holds none. Under `python -m` it would look in the
current folder, and run a `random.py` of the user's.
"""

if __name__ == "__main__":
    from shoptune.__main__ import main

    main()
