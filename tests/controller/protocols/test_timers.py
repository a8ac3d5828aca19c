from stplab.controller.protocols.timers import NEVER, Timers


def test_timers_expire_in_order_and_a_restart_replaces_the_deadline():
    timers = Timers()
    for key, deadline in (("a", 1), ("b", 2), ("c", 3), ("a", 4), ("d", 2.5)):
        timers.start(key, deadline)
    timers.stop("d")
    assert list(timers.expired(3.5)) == ["b", "c"]
    assert (timers.next_deadline, list(timers.expired(4)), timers.next_deadline) == (
        4,
        ["a"],
        NEVER,
    )


def test_restarts_do_not_pile_up():
    timers = Timers()
    timers.start("first", 0)
    for deadline in range(1, 10_000):
        timers.start("restarted", deadline)
    assert len(timers._heap) < 200
