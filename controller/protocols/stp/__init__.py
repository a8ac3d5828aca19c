"""IEEE 802.1D-1998 spanning tree, with PortFast, UplinkFast and BackboneFast."""
