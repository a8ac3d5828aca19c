from stplab.experiments.review.prediction import converged_network
from stplab.topologies import load_lab


def test_a_network_that_is_too_wide_for_its_timers_gets_one_reconvergence():
    network = converged_network(load_lab("ring,60"))
    assert not network.is_ready() and network.now() < 51
