"""A model of Open vSwitch's OpenFlow tables, for the real driver to program."""
