"""Runs labs and measures them."""

from .backends.network import MachineError
from .results.result_file import load_result
from .trials.run import run_lab

__all__ = ["MachineError", "load_result", "run_lab"]
