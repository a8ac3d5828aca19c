"""Settings that were stored as the commands that make them."""

from __future__ import annotations

from ...console.session import Session
from ...fabric.restart.stored_settings import Data, settings_as_data
from ...switch.settings import Settings
from ...switch.switch import Switch


def upgrade_settings(stored: Data) -> Data:
    if "values" in stored:
        return stored
    return settings_as_data(_from_commands(stored["ports"], stored["config"]))


def _from_commands(keys: list[str], lines: list[str]) -> Settings:
    """The lines of a running config, which name each port by its key."""
    settings = Settings()
    for key in keys:
        settings.port(key)
    session = Session(Switch("", 0, settings))
    for line in lines:
        word, _, name = line.partition(" ")
        if word == "interface" and name in settings.ports:  # it may look like a range
            session.leave_submode()
            session.interfaces = (name,)
        else:
            session.load(line)
    return settings
