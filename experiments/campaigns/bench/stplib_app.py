"""A learning switch on top of the framework's own `stplib`, to be measured as a peer."""

from __future__ import annotations

import importlib
import json
import sys
from collections import defaultdict
from typing import Any, ClassVar

from ....controller.process.framework import (
    PACKAGE,
    App,
    app_manager,
    cfg,
    handler,
    hub,
    ofp_event,
    ofproto,
)

hub.patch(thread=False)
stplib = importlib.import_module(f"{PACKAGE}.lib.stplib")


class LearningSwitch(App):  # type: ignore[misc]
    OFP_VERSIONS = (ofproto.OFP_VERSION,)
    _CONTEXTS: ClassVar[dict[str, Any]] = {"stp": stplib.Stp}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._ports: defaultdict[int, dict[bytes, int]] = defaultdict(dict)
        numbered = lambda pairs: {int(k) if k.isdigit() else k: v for k, v in pairs}  # noqa: E731
        kwargs["stp"].set_config(json.load(sys.stdin, object_pairs_hook=numbered))

    @handler.set_ev_cls(ofp_event.EventOFPSwitchFeatures, handler.CONFIG_DISPATCHER)
    def _on_connect(self, event: Any) -> None:
        _install(event.msg.datapath, 0, ofproto.OFPP_CONTROLLER)

    @handler.set_ev_cls(stplib.EventPacketIn, handler.MAIN_DISPATCHER)
    def _on_frame(self, event: Any) -> None:
        datapath, frame, arrival = (
            event.msg.datapath,
            bytes(event.msg.data),
            event.msg.match["in_port"],
        )
        table, parser = self._ports[datapath.id], datapath.ofproto_parser
        table[frame[6:12]] = arrival
        port = table.get(frame[:6], ofproto.OFPP_FLOOD)
        if port != ofproto.OFPP_FLOOD:
            _install(datapath, 1, port, in_port=arrival, eth_dst=frame[:6].hex(":"))
        actions = [parser.OFPActionOutput(port)]
        datapath.send_msg(
            parser.OFPPacketOut(datapath, ofproto.OFP_NO_BUFFER, arrival, actions, frame)
        )

    @handler.set_ev_cls(stplib.EventTopologyChange, handler.MAIN_DISPATCHER)
    def _on_topology_change(self, event: Any) -> None:
        datapath, parser = event.dp, event.dp.ofproto_parser
        anywhere = {"out_port": ofproto.OFPP_ANY, "out_group": ofproto.OFPG_ANY}
        for address in self._ports.pop(datapath.id, {}):
            match = parser.OFPMatch(eth_dst=address.hex(":"))
            datapath.send_msg(
                parser.OFPFlowMod(datapath, command=ofproto.OFPFC_DELETE, match=match, **anywhere)
            )


def _install(datapath: Any, priority: int, port: int, **fields: Any) -> None:
    parser = datapath.ofproto_parser
    output = parser.OFPActionOutput(port, ofproto.OFPCML_NO_BUFFER)
    apply = parser.OFPInstructionActions(ofproto.OFPIT_APPLY_ACTIONS, [output])
    datapath.send_msg(
        parser.OFPFlowMod(
            datapath, priority=priority, match=parser.OFPMatch(**fields), instructions=[apply]
        )
    )


if __name__ == "__main__":
    importlib.import_module(f"{PACKAGE}.controller.controller")
    cfg.CONF(args=[], default_config_files=[])
    cfg.CONF.set_override("ofp_listen_host", "127.0.0.1")
    app_manager.AppManager.run_apps([f"{__package__}.stplib_app"])
