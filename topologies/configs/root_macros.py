"""The root macro looks at the present root, which a config that is read before the start cannot."""

from __future__ import annotations

from collections import defaultdict
from typing import Iterator, Mapping, Sequence

from ...controller.console.commands.bridge import PRIORITY_STEP
from ...controller.console.context import Context, RootClaim
from ...controller.switch.port_names import canonical_name
from ...controller.switch.settings import DEFAULT_VLAN, Settings
from ...controller.wire.region import CIST
from ..model import End, Link


def outbid_rivals(
    switches: Mapping[str, Context], links: Sequence[Link]
) -> Iterator[tuple[str, str]]:
    """Lowers each claim below the priorities that others were given. Yields those that cannot win.

    Of two switches that use the macro neither outbids the other, since the order of typing is not known.
    """
    claiming = [context for context in switches.values() if context.root_claims]
    hears = _who_hears_whom(switches, links) if claiming else {}
    for own in claiming:
        settings, lost = own.settings, []
        heard = [switches[name] for name in _reached(own.switch.name, hears) & switches.keys()]
        for claim in sorted(own.root_claims):
            values = settings.mst_priorities if claim.of_instance else settings.priorities
            rivals = (
                priority
                for other in heard
                if other is not own and claim not in other.root_claims
                for priority in _bids(other.settings, claim, settings)
            )
            best = min(rivals, default=0x10000)
            if claim.of_instance or settings.extended_system_id:
                needed = best - best % PRIORITY_STEP - PRIORITY_STEP
            else:
                needed = best - 1
            if needed < 0:
                lost.append(f"{'instance' if claim.of_instance else 'VLAN'} {claim.number}")
            elif needed < values.get(claim.number, 0):
                values[claim.number] = needed
        if lost:
            yield own.switch.name, f"the root macro cannot beat a priority of 0, in {lost[0]}"


def _who_hears_whom(switches: Mapping[str, Context], links: Sequence[Link]) -> dict[str, list[str]]:
    """Each node's neighbours that could lead to its root at the start: none that a guard keeps out."""

    def listens(end: End) -> bool:
        if end.node not in switches:
            return True
        port = switches[end.node].settings.port(canonical_name(end.port))
        return port.enabled and not (port.routed or port.guard == "root" or port.bpdu_guard)

    onward: defaultdict[str, list[str]] = defaultdict(list)
    for near, far in (ends for k in links if k.starts_up for ends in (k.ends, k.ends[::-1])):
        onward[near.node] += [far.node] * listens(near)
    return onward


def _reached(name: str, hears: Mapping[str, list[str]]) -> set[str]:
    reached, waiting = {name}, [name]
    while waiting:
        waiting += (new := set(hears.get(waiting.pop(), ())) - reached)
        reached |= new
    return reached


def _bids(other: Settings, claim: RootClaim, own: Settings) -> Iterator[int]:
    """The other switch's priority in the claimed tree, if it takes part."""
    if claim.of_instance and other.runs_mst:
        if claim.number == CIST or other.region == own.region:
            yield other.mst_priority_field(claim.number)
    elif claim.of_instance:
        if claim.number == CIST:
            yield other.priority_field(DEFAULT_VLAN)
    elif claim.number in other.vlans and claim.number not in other.vlans_without_tree:
        yield other.priority_field(claim.number)
