import zlib

import pytest

from stplab.controller.fabric.plan import Plan
from stplab.controller.openflow.driver import Driver, PortReport
from stplab.controller.switch.ports import PortSpec

from scenario import lab_of


def new_driver(plan):
    return Driver(plan, lambda connection, data: None)


def connect(driver, dpid, name, connection=None):
    ports = [PortReport(PortSpec(1, f"{name}-eth1", 0x0A00 + dpid % 256, 10_000), True)]
    driver.connected(connection or zlib.crc32(name.encode()), dpid, name, ports, None, 0)


def test_datapath_ids_that_differ_only_above_bit_48_give_distinct_bridges():
    driver = new_driver(Plan())
    for index, dpid in enumerate([1, 1 << 48 | 1, 1 << 63 | 1, 1 << 24 | 1]):
        connect(driver, dpid, f"s{index}")
    assert len({switch.mac for switch in driver.fabric.switches.values()}) == 4
    assert driver.fabric.switches["s0"].mac == 1


def test_a_second_switch_with_the_same_datapath_id_is_left_out_with_a_message(caplog):
    driver = new_driver(Plan())
    connect(driver, 1, "core1"), connect(driver, 1, "dist1")
    assert list(driver.fabric.switches) == ["core1"]
    assert "core1 and dist1 both have datapath ID 0000000000000001" in caplog.text


def test_a_reconnection_stands_when_the_old_socket_closes_late():
    driver = new_driver(Plan())
    connect(driver, 1, "s1", 1)
    driver.fabric.switches["s1"].settings.backbonefast = True
    connect(driver, 1, "s1", 2)
    driver.disconnected(1, 1)
    assert driver.fabric.switches["s1"].settings.backbonefast


@pytest.mark.parametrize(
    ("dpid", "bridge", "matched"),
    [
        (0xAB, "br7", "core"),
        (9, "edge", "edge"),
        (0x0200_0000_0002, "s1", "edge"),
        (9, "core", "core-9"),
    ],
)
def test_a_lab_matches_switches_by_dpid_or_name(dpid, bridge, matched):
    driver = new_driver(
        lab_of("{switches: {core: {dpid: ab}, edge: }, links: [['core:2/1', 'edge:2/1']]}").plan()
    )
    connect(driver, dpid, bridge)
    assert list(driver.fabric.switches) == [matched]
    assert not driver.is_ready(100)


def test_the_bridge_that_was_left_out_is_served_with_its_present_ports_when_the_other_goes():
    driver = new_driver(Plan())
    for connection, name in enumerate(("s1", "t1", "u1"), start=1):
        connect(driver, 1, name, connection)
    assert [problem[:2] for problem in driver.problems] == [
        (name, "duplicate-dpid") for name in ("t1", "u1")
    ]
    driver.port_changed(2, PortReport(PortSpec(2, "t1-eth2", 0x0B02), True), 1)
    driver.port_removed(2, 1, 1)
    driver.disconnected(1, 2)
    assert list(driver.fabric.switches["t1"].physical) == [2]
    [problem] = driver.problems
    assert problem.message.startswith("t1 and u1 both have")
    driver.disconnected(3, 3)
    assert not driver.problems
