"""The commands `nerode` and `nerode-cluster`."""

import os
import sys

from nerode._nerode import _run


def main() -> int:
    # `bench` and `compare` start their child processes with this command.
    own_command = [sys.executable, os.path.abspath(sys.argv[0])]
    return _run(["nerode", *sys.argv[1:]], own_command)


def cluster() -> int:
    try:
        from nerode import _cluster
    except ModuleNotFoundError as error:
        print(f"nerode-cluster: {error}; install it with: pip install 'nerode[cluster]'", file=sys.stderr)
        return 2
    return _cluster.main()


if __name__ == "__main__":
    sys.exit(main())
