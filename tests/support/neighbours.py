"""Plays the neighbours of a scenario's switch A by hand."""

from stplab.controller.wire.tree_frames import RootLinkQuery, ieee_frame, query_frame

SENDER = 8


def hear(net, port, message):
    is_query = isinstance(message, RootLinkQuery)
    frame = query_frame(SENDER, message, None) if is_query else ieee_frame(SENDER, message)
    return net.inject(f"A:{port}", frame).wait(0.01)


def keep_hearing(net, seconds, bpdus):
    for _ in range(seconds):
        for port, bpdu in bpdus.items():
            hear(net, port, bpdu)
        net.wait(1)
    return net
