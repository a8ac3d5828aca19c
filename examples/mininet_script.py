"""A lab inside a Mininet script of your own. First start: stplab controller rstp

Give "user" as an argument where the kernel has no Open vSwitch module.
"""

import subprocess
import sys

from mininet.net import Mininet
from mininet.node import RemoteController

from stplab.topologies import load_lab
from stplab.topologies.mininet_topo import LabTopo

topo = LabTopo(load_lab("rstp"), datapath=sys.argv[1] if sys.argv[1:] else "kernel")
net = Mininet(topo, controller=RemoteController)
net.start()
try:
    subprocess.run(["stplab", "wait"], check=True)
    net.configLinkStatus("A", "D1", "down")
    print(net["C"].cmd("ping -c 3", net["S"].IP()))
finally:
    net.stop()
