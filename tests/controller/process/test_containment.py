from stplab.controller.fabric.problems import Problems
from stplab.controller.process.containment import Containment


def test_a_fault_is_logged_once_a_minute_and_is_a_problem_until_a_quiet_one(caplog):
    problems, times = Problems(), [0]
    containment = Containment(problems, lambda: times[-1])
    assert containment.run(lambda value: 1 / value, 2) == 0.5 and not problems
    for now in range(100):
        times.append(now)
        assert containment.run(lambda: 1 / 0) is None
    assert caplog.text.count("Traceback") == 2
    times.append(158), containment.review()
    assert len(problems) == 1
    times.append(159), containment.review()
    assert not problems
