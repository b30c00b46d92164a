"""What binder costs, and how it differs between releases."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import Field

from sim.spec.base import Spec
from sim.spec.units import KB, MB, Cycles


class BinderCosts(Spec):
    transaction: Cycles = Field(
        default=60_000, description="Sending or receiving a parcel (assumed)."
    )
    byte: Cycles = Field(default=4, description="Writing or reading a byte of it (assumed).")


# Which names each user may register, beside root and system, who may register any.
_RADIO = ("phone", "isms", "iphonesubinfo", "simphonebook")
_RADIO_DOTTED = ("radio.phone", "radio.sms", "radio.phonesubinfo", "radio.simphonebook")
_DONUT = {
    **dict.fromkeys(("media.audio_flinger", "media.player", "media.camera"), "media"),
    **dict.fromkeys((*_RADIO, *_RADIO_DOTTED), "radio"),
}
_FROYO = _DONUT | {"media.audio_policy": "media"}
_GINGERBREAD = _FROYO | {"sip": "radio", "nfc": "nfc"}
_KITKAT = _GINGERBREAD | {
    **dict.fromkeys(("media.log", "common_time.clock", "common_time.config"), "media"),
    "drm.drmManager": "drm",
    "bluetooth": "bluetooth",
    "android.security.keystore": "keystore",
}


@dataclass(frozen=True)
class BinderRules:
    """From ProcessState.cpp and cmds/servicemanager of each release."""

    buffer: int
    registrars: Mapping[str, str]  # the user who may register each name
    overrides: bool = False  # a living service's name can be taken over
    max_threads: int = 15
    manager_buffer: int = 128 * KB


BINDERS = {
    "1.6": BinderRules(MB, _DONUT),
    "2.2": BinderRules(MB - 8 * KB, _FROYO),
    "2.3": BinderRules(MB - 8 * KB, _GINGERBREAD),
    "4.4": BinderRules(MB - 8 * KB, _KITKAT, overrides=True),
}
