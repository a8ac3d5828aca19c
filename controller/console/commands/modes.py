"""Moving between IOS's configuration modes."""

from __future__ import annotations

from ...switch.port_names import bundle_group
from ..arguments import Ports
from ..context import Context
from ..grammar import GLOBAL, REGION
from ..replies import name_ports


@GLOBAL.query("configure [terminal]")
def configure(context: Context) -> str:
    """Enter configuration mode."""
    context.configuring = True
    return "Enter configuration commands, one per line.  End with CNTL/Z."


@GLOBAL.add("interface [range] <ports:interfaces>")
def select_interfaces(context: Context, ports: Ports) -> None:
    """Select interfaces to configure."""
    context.configuring, context.interfaces = True, ports
    context.ports()
    spare = [key for key in ports if not context.switch.find_port(key) and not bundle_group(key)]
    if len(spare) == len(ports):
        context.warnings.append(f"no cable reaches {name_ports(spare)}")


@REGION.add("exit")
@GLOBAL.query("exit")
def leave_mode(context: Context) -> None:
    """Leave the present mode."""
    context.configuring = context.has_selection or context.in_region_mode
    context.leave_submode()


@REGION.add("end")
@GLOBAL.query("end")
def end(context: Context) -> None:
    """Leave configuration mode."""
    context.configuring = False
    context.leave_submode()


@GLOBAL.query("enable")
def enable(context: Context) -> None:
    """Accepted: the console is always privileged."""
