"""A Ryu application beside ours: ryu-manager stplab.controller.app watch_ports.py"""

from ryu.base.app_manager import RyuApp
from ryu.controller.handler import set_ev_cls

from stplab.controller.events import EventPortStateChange, EventTopologyChange


class WatchPorts(RyuApp):
    @set_ev_cls(EventPortStateChange)
    def port_changed(self, event):
        self.logger.info(
            "watch: %s %s is %s, %s", event.switch, event.port, event.role, event.state
        )

    @set_ev_cls(EventTopologyChange)
    def topology_changed(self, event):
        self.logger.info("watch: topology change at %s in VLAN %d", event.switch, event.vlan)
