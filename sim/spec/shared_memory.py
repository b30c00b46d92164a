"""A profile's window surfaces, and an app's purgeable memory."""

from typing import Annotated

from pydantic import Field

from sim.spec import limits
from sim.spec.base import KeyFault, Spec
from sim.spec.kernel import Memory, Screen
from sim.spec.limits import between
from sim.spec.units import CYCLES, KB, MB, PAGE, SIZE, Cycles, Size, pages

USUAL_POOL = 8 * MB  # PMEM_SIZE in SurfaceFlinger's VRamHeap.cpp, and the G1's MDP pool
STATUS_BAR = 25 / 320  # its height over the screen's width: 25 dip of 320


class Surfaces(Spec):
    pmem: Size | None = Field(
        default=None,
        description="The pool for windows, within memory.reserved. With 0 they use ashmem. "
        "By default 8MB, if that much is reserved and it holds two windows; otherwise 0.",
    )
    pixel_bytes: int = Field(default=2, ge=1, le=4, description="2 for RGB 565, 4 for RGBX 8888.")
    buffers: int = Field(default=2, ge=1, le=4, description="Buffers behind each window.")

    def window(self, screen: Screen) -> int:
        """Pages for an activity's window."""
        return self.buffers * pages(screen.width * screen.height * self.pixel_bytes)

    def status_bar(self, screen: Screen) -> int:
        height = round(min(screen.width, screen.height) * STATUS_BAR)
        return self.buffers * pages(screen.width * height * self.pixel_bytes)

    def pool(self, memory: Memory, screen: Screen) -> int:
        """Pages of pmem."""
        if self.pmem is not None:
            return self.pmem // PAGE
        needed = PAGE * (2 * self.window(screen) + self.status_bar(screen))
        return USUAL_POOL // PAGE if needed <= USUAL_POOL <= memory.reserved else 0

    def check(self, memory: Memory, screen: Screen) -> None:
        """For the profile's validator."""
        least = PAGE * (self.window(screen) + self.status_bar(screen))
        if self.pmem and not least <= self.pmem <= memory.reserved:
            cause = (
                f"{SIZE.format(self.pmem)} must hold a window and the status bar, {least // KB}KB, "
                f"and fit in memory.reserved, {SIZE.format(memory.reserved)}; 0 means no pmem"
            )
            raise KeyFault("surfaces.pmem", cause)


class Purgeable(Spec):
    """A cache in ashmem, such as decoded images: pinned on screen, unpinned once stopped."""

    size: Annotated[Size, between(SIZE, 1, limits.MAPPING)] = Field(description="Its size.")
    cycles: Annotated[Cycles, between(CYCLES, 0, 10**13)] = Field(
        default=100_000_000, description="Filling it, at first and again after a purge."
    )
