"""Plain data, as a file or the control socket holds it."""

from typing import Any, Dict

Json = Dict[str, Any]
