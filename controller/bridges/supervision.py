"""Starts everything in this package, under `stplab controller` and `ryu-manager` alike."""

from __future__ import annotations

import atexit

from ..process.containment import Containment
from ..process.framework import hub
from ..process.options import Options
from ..process.runtime import Runtime
from .connected import ConnectedBridges
from .inspection import Inspection
from .listener import Listener
from .other_versions import OtherVersions
from .powered_off import PoweredOffPorts

# Well within the time that `wait` allows for switches to arrive.
_PERIOD = 0.5


def supervise_bridges(runtime: Runtime, options: Options) -> None:
    """To be called before the framework starts to listen."""
    bridges = ConnectedBridges(runtime.driver)
    Listener(bridges, OtherVersions(runtime.driver, runtime.clock), options.more_ports).install()
    powered_off = PoweredOffPorts(runtime.driver, bridges)
    atexit.register(powered_off.remind)
    inspection = Inspection(runtime.driver.problems, bridges)
    hub.spawn(_keep_looking, runtime.containment, inspection, powered_off)


def _keep_looking(
    containment: Containment, inspection: Inspection, powered_off: PoweredOffPorts
) -> None:
    while True:
        containment.run(inspection.look)
        containment.run(powered_off.look)
        hub.sleep(_PERIOD)
