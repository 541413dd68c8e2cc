"""The address that the phone opens."""

import ipaddress

import ifaddr
import segno

from hrmon.errors import SourceError

CERTIFICATE_NOTE = (
    "The browser warns because this computer signed its own certificate: choose Advanced or Details, and go on."
)
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "wg", "tailscale", "zt", "hyper-v")


def local_address() -> str:
    """This computer on the local network, read from its interfaces without sending anything."""
    found = [
        (not address.is_private, not ip.ip.startswith("192.168."), ip.ip)
        for adapter in ifaddr.get_adapters()
        if not adapter.nice_name.lower().startswith(_VIRTUAL)
        for ip in adapter.ips
        if isinstance(ip.ip, str)
        and not ((address := ipaddress.ip_address(ip.ip)).is_loopback or address.is_link_local)
    ]
    if not found:
        raise SourceError("This computer is on no network.", "Join the phone's Wi-Fi or hotspot, or give --host.")
    return min(found)[2]


def qr_lines(address: str) -> list[str]:
    """Two modules a character. The light ones are drawn, so it is meant for white on black."""
    rows = [[not dark for dark in row] for row in segno.make(address, error="L", micro=False).matrix_iter(border=2)]
    rows += [[False] * len(rows[0])] * (len(rows) % 2)
    return [
        "".join(" ▀▄█"[upper + 2 * lower] for upper, lower in zip(*pair, strict=True))
        for pair in zip(rows[::2], rows[1::2], strict=True)
    ]
