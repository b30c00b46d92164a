"""Who may create a socket, under CONFIG_ANDROID_PARANOID_NETWORK.

From net/ipv4/af_inet.c, net/bluetooth/af_bluetooth.c and security/commoncap.c. Left out: all that
would follow, such as addresses and traffic. No socket of the host is ever opened.
"""

from typing import NamedTuple

from sim.kernel.fs import Credentials, in_group
from sim.spec.ids import IDS, ROOT


class Gate(NamedTuple):
    groups: tuple[str, ...]  # any one of them will do
    error: str


_INET = Gate(("inet", "net_raw"), "EACCES")
GATES = {
    "tcp": (_INET,),
    "udp": (_INET,),
    "raw": (_INET, Gate(("net_raw",), "EPERM")),  # the group stands for CAP_NET_RAW
    "bluetooth": (Gate(("net_bt", "net_bt_admin"), "EPERM"),),  # RFCOMM, SCO or L2CAP
    "unix": (),
}


def refusal(who: Credentials, kind: str) -> Gate | None:
    """The check that socket() fails, if any."""
    if who.uid == ROOT:
        return None
    closed = (gate for gate in GATES[kind] if not any(in_group(who, IDS[g]) for g in gate.groups))
    return next(closed, None)
