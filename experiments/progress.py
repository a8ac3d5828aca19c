"""How long work tells its caller how far it is."""

from typing import Callable

# Called with the step at hand, and how much is done.
Progress = Callable[[str, float], None]
