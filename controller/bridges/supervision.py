"""Starts everything in this package, under `stplab controller` and `ryu-manager` alike."""

from __future__ import annotations

import logging

from ..options import Options
from ..runtime import Runtime


def supervise_bridges(runtime: Runtime, options: Options) -> None:
    logging.getLogger("OFPHandler").addFilter(_explain_old_openflow)


def _explain_old_openflow(record: logging.LogRecord) -> bool:
    if "version" in record.getMessage() and isinstance(record.args, tuple) and record.args:
        record.args = (record.args[-1],)
        record.msg = (
            "the switch at %s does not offer OpenFlow 1.3. Allow it:"
            " ovs-vsctl set bridge NAME protocols=OpenFlow13"
        )
    return True
