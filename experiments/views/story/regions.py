"""Short names for MST regions, which a picture or a table can tell apart."""

from __future__ import annotations

from ....controller.json_types import Json


class RegionNames:
    """A region is called by its name, and by more only if another has been called that."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, int, str], str] = {}

    def of(self, region: Json) -> str:
        key = name, revision, digest = region["name"], region["revision"], region["digest"]
        if key not in self._names:
            plain = name or "unnamed"
            choices = plain, f"{plain} rev {revision}", f"{plain} rev {revision} {digest[:6]}"
            differs_in_revision = all(known[:2] != key[:2] for known in self._names)
            free = plain not in self._names.values()
            self._names[key] = choices[0 if free else 1 if differs_in_revision else 2]
        return self._names[key]

    def number_of(self, region: Json) -> int:
        """From 0, in the order in which they were first seen."""
        name = self.of(region)
        return list(self._names.values()).index(name)
