"""Plain data, as a file or the control socket holds it."""

from typing import Any, Mapping

# For reading. Whatever makes a result, a status or a step gives it a type of its own.
Json = Mapping[str, Any]
