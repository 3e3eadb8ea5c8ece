"""Telling a local server's own users from a web page that one of them has open.

A page from anywhere can make the browser send requests to this machine. Such a request names the
page's site as its Origin or, where the site has pointed its own name here, as its Host.
"""

import ipaddress
from urllib.parse import urlsplit


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach an address."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def is_local_name(host_header: str) -> bool:
    """Whether a request calls the server by a name that only this machine has."""
    try:
        return is_loopback(urlsplit(f"//{host_header}").hostname or "")
    except ValueError:
        return False


def is_own_origin(origin: str | None, host_header: str) -> bool:
    """Whether a request comes from one of the server's own pages, or from no page at all."""
    try:
        return origin is None or urlsplit(origin).netloc == host_header
    except ValueError:
        return False
