"""An ordinary Mininet topology file, which is also a LAB: stplab check square_topo.py"""

from mininet.topo import Topo


class Square(Topo):
    def build(self, bandwidth=100):
        switches = [self.addSwitch(f"s{number}") for number in range(1, 5)]
        for index, switch in enumerate(switches):
            self.addLink(switch, switches[index - 1], bw=bandwidth)
            self.addLink(self.addHost(f"h{index + 1}"), switch)


topos = {"square": Square}
