"""Says why a network is not ready."""

from __future__ import annotations

from ...controller.json_types import Json

START, END = "start", "end"

_MOST_REASONS_TOLD = 5


def reasons_not_ready(status: Json) -> list[str]:
    problems = [f"{p['switch']}: {p['message']}" for p in status.get("problems", [])]
    return (
        [*problems, *status.get("waiting_for", [])]
        or _ports_on_their_way(status)
        or ["its tree keeps changing"]
    )


def describe_wait(wait: Json) -> str:
    """Of an entry of a trial's `not_ready`."""
    reasons = [reason.rstrip(".") for reason in wait["why"][:_MOST_REASONS_TOLD]]
    if len(wait["why"]) > len(reasons):
        reasons.append(f"and {len(wait['why']) - len(reasons)} more")
    if wait["when"] == START:
        what = "never became ready"
    elif wait["when"] == END:
        what = "was not ready at the end, and did not settle"
    else:
        what = f"did not settle {wait['when']}"
    return f"the network {what} in a wait of {wait['waited_s']:.0f} s: {'; '.join(reasons)}"


def _ports_on_their_way(status: Json) -> list[str]:
    """All that can be told of foreign bridges, which give no reasons."""
    return [
        f"{name} {port} is {seen['state']} in VLAN {vlan}"
        for name, switch in status["switches"].items()
        for vlan, tree in switch["vlans"].items()
        for port, seen in tree["ports"].items()
        if seen["role"] in ("root", "designated") and seen["state"] != "forwarding"
    ]
