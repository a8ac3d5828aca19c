"""Runs labs and measures them."""

from .network import MachineError
from .results import load_result
from .run import run_lab

__all__ = ["MachineError", "load_result", "run_lab"]
