"""The controller contains a fault in a switch's code. A test must not let one pass so quietly."""

from unittest import mock

from stplab.controller.fabric.faults import Faults


def raising_faults():
    def raise_it(_faults, _name, error, *_):
        raise error

    return mock.patch.object(Faults, "_report", raise_it)
