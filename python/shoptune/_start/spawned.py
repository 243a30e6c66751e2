"""Starts a spawned worker of `tune`. Its one argument is the folder that holds the package."""

import sys

if __name__ == "__main__":
    sys.path.append(sys.argv[1])
    from shoptune._spawned import serve

    serve()
