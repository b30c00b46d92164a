"""Shows on standard error how far a long run has come. Short runs show nothing."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ON_SCREEN, IN_A_LOG = 1.0, 10.0  # seconds between updates


@contextmanager
def shown(status: Callable[[], str]) -> Iterator[None]:
    """A thread does the asking, so the simulator pays nothing for it."""
    over, on_screen = threading.Event(), sys.stderr.isatty()

    def tell() -> None:
        width = 0
        while not over.wait(ON_SCREEN if on_screen else IN_A_LOG):
            line = status().ljust(width)
            width = len(line)
            print(line, end="\r" if on_screen else "\n", file=sys.stderr, flush=True)
        if width and on_screen:
            print(" " * width, end="\r", file=sys.stderr, flush=True)

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield
    finally:
        over.set()
        teller.join()
