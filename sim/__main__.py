"""`python -m sim` and `droidsim` both start here."""

import sys


def start() -> None:
    try:
        from sim.cli.main import main
    except KeyboardInterrupt:  # Ctrl-C while the command is still loading
        sys.exit(130)
    main()


if __name__ == "__main__":
    start()
