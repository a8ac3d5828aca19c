"""Runs labs and measures them."""

from .backends.network import ControllerError, MachineError
from .campaigns.study import run_study
from .results.result_file import load_result
from .trials.run import run_lab

__all__ = ["ControllerError", "MachineError", "load_result", "run_lab", "run_study"]
