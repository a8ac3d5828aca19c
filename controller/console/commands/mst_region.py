"""Editing the MST region. As on a Catalyst, nothing changes until the editing ends."""

from __future__ import annotations

from dataclasses import replace

from ...wire.region import CIST, MOST_INSTANCES, NAME_BYTES, Region
from ..arguments import Vlans
from ..context import Context
from ..errors import CommandError
from ..grammar import GLOBAL, REGION

_CATOS_REPLY = "Edit Buffer modified.\nUse 'set spantree mst config commit' to apply the changes"


@GLOBAL.add("spanning-tree mst configuration")
def edit_region(context: Context) -> None:
    """Edit the MST region's name, revision and instances."""
    context.configuring = context.in_region_mode = True


@GLOBAL.add("no|default spanning-tree mst configuration")
def reset_region(context: Context) -> None:
    """No name, revision 0, and every VLAN in instance 0."""
    context.settings.region, context.pending_region = Region(), None


@REGION.add("name <name:text>")
@REGION.add("no name [<ignored:text>]", name="")
def name_region(context: Context, name: str, ignored: str = "") -> None:
    """The region's name."""
    if len(name.encode()) > NAME_BYTES:
        raise CommandError(f"a region's name has at most {NAME_BYTES} bytes: shorten it")
    context.pending_region = replace(context.edited_region, name=name)


@REGION.add("revision <revision:0-65535>")
@REGION.add("no revision [<ignored:0-65535>]", revision=0)
def set_revision(context: Context, revision: int, ignored: int = 0) -> None:
    """The region's revision number."""
    context.pending_region = replace(context.edited_region, revision=revision)


@GLOBAL.add("set spantree mst config [name <name:word>] [revision <revision:0-65535>]")
def set_region_catos(context: Context, name: str | None = None, revision: int = -1) -> str:
    """The region's name and revision number."""
    if name is not None:
        name_region(context, name)
    if revision >= 0:
        set_revision(context, revision)
    return _CATOS_REPLY


@GLOBAL.add("set spantree mst <instance:0-4094> vlan <vlans>", catos=True)
@REGION.add("instance <instance:0-4094> vlan <vlans>")
def map_vlans(context: Context, instance: int, vlans: Vlans, catos: bool = False) -> str | None:
    """Move VLANs into an instance."""
    region = context.edited_region.with_vlans_in(instance, vlans)
    if len(region.instances) > MOST_INSTANCES:
        raise CommandError(
            f"a region has at most {MOST_INSTANCES} instances beside instance 0: put these VLANs"
            " into one that exists"
        )
    context.pending_region = region
    return _CATOS_REPLY if catos else None


@REGION.add("no instance <instance:1-4094> [vlan <vlans>]")
def unmap_vlans(context: Context, instance: int, vlans: Vlans = ()) -> None:
    """Give an instance's VLANs back to instance 0."""
    own = context.edited_region.vlans.get(instance, frozenset())
    map_vlans(context, CIST, tuple(own.intersection(vlans or own)))


@GLOBAL.add("set spantree mst config commit")
def commit_region(context: Context) -> None:
    """Put the edited region into effect."""
    context.commit_region()


@GLOBAL.query("set spantree mst config rollback [force]")
@REGION.query("abort")
def abort_editing(context: Context) -> None:
    """Leave the region as it was."""
    context.pending_region, context.in_region_mode = None, False
