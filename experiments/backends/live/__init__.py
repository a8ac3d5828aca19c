"""The live backend: Mininet, a private Open vSwitch and the controller process."""
