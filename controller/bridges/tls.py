"""Our side of a TLS handshake, and what a failed one means."""

from __future__ import annotations

import socket
import ssl
from typing import Any

from .hello import NEWEST_VERSION

# The first byte that a TLS client sends.
HANDSHAKE_RECORD = b"\x16"

_SET_SSL = "ovs-vsctl set-ssl KEY CERT CA"


class HandshakeFailed(Exception):
    """Its text is the cause and the remedy."""


def server_context(settings: dict[str, Any]) -> ssl.SSLContext:
    """From what the framework would give its own server."""
    context: ssl.SSLContext = settings["ssl_ctx"]
    context.load_cert_chain(settings["certfile"], settings["keyfile"])
    if "ca_certs" in settings:
        context.verify_mode = settings["cert_reqs"]
        context.load_verify_locations(settings["ca_certs"])
    if "ciphers" in settings:
        context.set_ciphers(settings["ciphers"])
    return context


def shake_hands(context: ssl.SSLContext, connection: Any) -> Any:
    try:
        first = connection.recv(1, socket.MSG_PEEK)
        if first == HANDSHAKE_RECORD:
            return context.wrap_socket(connection, server_side=True)
    except OSError as error:
        raise HandshakeFailed(_explain(error)) from None
    if first and first[0] <= NEWEST_VERSION:
        raise HandshakeFailed(
            "it speaks OpenFlow without TLS. Give the bridge an ssl: target in place of tcp:"
            " (in Mininet, protocol='ssl'), or start the controller without --tls"
        )
    raise HandshakeFailed(
        "it began no TLS handshake. If it only checked the port, as Mininet does, nothing is"
        f" wrong. A switch needs a key and certificates: {_SET_SSL}"
    )


def _explain(error: OSError) -> str:
    reason = getattr(error, "reason", None) or ""
    words = reason.lower().replace("_", " ") or error.strerror or str(error)
    if reason == "CERTIFICATE_VERIFY_FAILED":
        return (
            f"we do not trust its certificate ({getattr(error, 'verify_message', words)})."
            f" Give the switch one that the CA of --tls signed: {_SET_SSL}"
        )
    if reason == "PEER_DID_NOT_RETURN_A_CERTIFICATE":
        return f"it sent no certificate. Give it one that the CA of --tls signed: {_SET_SSL}"
    if "ALERT" in reason and any(word in reason for word in ("CERTIFICATE", "_CA", "DECRYPT")):
        return (
            f"it does not trust our certificate ({words})."
            f" Give the switch the CA that signed the CERT of --tls: {_SET_SSL}"
        )
    return (
        f"the TLS handshake broke off ({words}). See the switch's log, and check that it has"
        f" TLS 1.2 or later, a key and certificates: {_SET_SSL}"
    )
