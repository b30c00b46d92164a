"""Each release's system image.

A size in bytes was read from a real ROM, which the module names. A size in KB or MB is assumed,
as is every heap, thread count and share of a file in use.
"""

from sim.spec.images.donut import DONUT
from sim.spec.images.froyo import FROYO
from sim.spec.images.gingerbread import GINGERBREAD
from sim.spec.images.kitkat import KITKAT

IMAGES = {"1.6": DONUT, "2.2": FROYO, "2.3": GINGERBREAD, "4.4": KITKAT}
