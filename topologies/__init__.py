"""The lab model, and the ways to get one: files, generators and shipped labs."""

from .loader import load_lab, parse_lab
from .model import Lab
from .problems import LabError

__all__ = ["Lab", "LabError", "load_lab", "parse_lab"]
