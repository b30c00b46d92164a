"""The table of Android releases. Mechanisms read their rules here and never test a version."""

from dataclasses import dataclass

from sim.spec.binder import BINDERS, BinderRules
from sim.spec.dalvik import DALVIKS, DalvikRules
from sim.spec.framework import FRAMEWORKS, FrameworkRules
from sim.spec.image import Image
from sim.spec.images import IMAGES
from sim.spec.kernel import KERNELS, KernelRules


@dataclass(frozen=True)
class Release:
    name: str
    sdk: int
    kernel: KernelRules
    binder: BinderRules
    dalvik: DalvikRules
    framework: FrameworkRules
    image: Image


RELEASES = {
    name: Release(
        name, sdk, KERNELS[name], BINDERS[name], DALVIKS[name], FRAMEWORKS[name], IMAGES[name]
    )
    for name, sdk in {"1.6": 4, "2.2": 8, "2.3": 10, "4.4": 19}.items()
}
