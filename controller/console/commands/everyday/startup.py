"""The startup config: saving it, erasing it, and starting again from it."""

from __future__ import annotations

from dataclasses import replace

from ....switch.settings import Settings
from ...context import Context
from ...grammar import GLOBAL

_ERASE = "Erasing the nvram filesystem will remove all configuration files! Continue? [y/n]"
_DELETE = "Delete flash:vlan.dat? [y/n]"
_RELOAD = "Proceed with reload? [y/n]"


@GLOBAL.query("write [memory]")
@GLOBAL.query("copy running-config startup-config")
def save(context: Context) -> str:
    """Make the present settings those that a reload starts from."""
    _store(context, context.settings.copy())
    return "Building configuration...\n[OK]"


@GLOBAL.extra("erase startup-config", changes_settings=False, question=_ERASE)
@GLOBAL.extra("write erase", changes_settings=False, question=_ERASE)
def erase(context: Context, question: str) -> str:
    """Have the next reload start from the defaults. The VLANs are kept."""
    own = context.settings
    _store(context, Settings(extended_system_id=own.extended_system_id, vlans=dict(own.vlans)))
    return f"{question}y\n[OK]\nErase of nvram: complete"


@GLOBAL.extra("delete vlan.dat|flash:vlan.dat", changes_settings=False, question=_DELETE)
def delete_vlans(context: Context, question: str) -> str:
    """Have the next reload start with VLAN 1 alone."""
    _store(context, replace(context.settings.at_start_up.copy(), vlans=Settings().vlans))
    return f"{question}y"


@GLOBAL.extra("reload", question=_RELOAD)
def reload(context: Context, question: str) -> str | None:
    """Go back to the startup config, and take every link down and up again."""
    switch, settings = context.switch, context.settings
    if not context.is_running:
        return None
    stored = settings.at_start_up.copy()
    for port in settings.ports.values():
        port.enabled = False
    switch.reconfigure(context.now)
    vars(settings).update(vars(stored.copy()), startup=stored)
    for physical in switch.physical.values():
        physical.err_disabled = False
    switch.await_neighbours(context.now)
    context.configuring, context.pending_region = False, None
    return f"{question}y"


def _store(context: Context, settings: Settings) -> None:
    """A config that is read before the start is itself the startup config."""
    if context.is_running:
        context.settings.startup = replace(settings, startup=None)
        context.switch.revision += 1
