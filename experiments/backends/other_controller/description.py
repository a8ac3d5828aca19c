"""Which controller takes the place of ours, and the lab that it gets."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Sequence

from ....controller.switch.settings import Settings
from ....topologies.labfile.resolved import resolved_document
from ....topologies.model import OUR_ENGINE, Lab
from ....topologies.names import some_of
from ....topologies.problems import LabError, Problem, refuse

OPENFLOW_PORT, OLD_OPENFLOW_PORT = 6653, 6633
SETTLING_TIME = 3.0

_MODULE = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*")
_OBSERVE_LINKS = "--observe-links"
_LONGEST_SOURCE = 4_000_000


@dataclass(frozen=True)
class OtherController:
    """Either a shell `command`, or `arguments` for the manager of a `framework`: ryu or os_ken."""

    name: str
    command: str = ""
    framework: str = ""
    arguments: tuple[str, ...] = ()
    # Of the applications' own files, so that a result says which version was measured.
    checksum: str = ""
    # How long the probes must pass before the network counts as ready.
    settling_time: float = SETTLING_TIME
    # How long it may take to listen, and then to accept every switch.
    start_time: float = 60
    folder: str = field(default_factory=os.getcwd)
    log: Path | None = None

    @property
    def discovers_links(self) -> bool:
        return _OBSERVE_LINKS in self.arguments

    def describe(self) -> dict[str, object]:
        if self.command:
            return {"name": self.name, "command": self.command, "settle_s": self.settling_time}
        how = {"framework": self.framework, "arguments": list(self.arguments)}
        return {"name": self.name, **how, "sha256": self.checksum, "settle_s": self.settling_time}


def by_command(command: str) -> OtherController:
    programs = [word for word in _words(command) if not re.match(r"\w+=", word)]
    if not programs:
        raise refuse("--controller-command", "is empty: give a command, such as 'faucet'")
    return OtherController(Path(programs[0]).name, command=command)


def by_applications(texts: Sequence[str]) -> OtherController:
    """Each text is a file or a module, or several with options, as ryu-manager takes them."""
    words = [word for text in texts for word in ([text] if os.path.isfile(text) else _words(text))]
    arguments: list[str] = []
    applications: dict[str, str] = {}
    for before, word in zip(["", *words], words):
        # What follows an option is its value, unless it is plainly an application.
        may_be_value = before.startswith("-") and before != _OBSERVE_LINKS and "=" not in before
        if word.startswith("-") or (may_be_value and not _is_plainly_application(word)):
            arguments.append(word)
            continue
        for application in [word] if os.path.isfile(word) else filter(None, word.split(",")):
            applications[application] = _source_of(application)
    if not applications:
        raise refuse("--controller", "names no application: give a .py file or a module")
    sources = "\n".join(applications.values())
    mentioned = "\n".join([*(f"import {name}" for name in applications), sources])
    imported = set(re.findall(r"^\s*(?:from|import)\s+(ryu|os_ken)\b", mentioned, re.MULTILINE))
    wants_links = re.search(r"\b(ryu|os_ken)(\.| import )topology\b", mentioned)
    if wants_links and _OBSERVE_LINKS not in arguments:
        arguments.append(_OBSERVE_LINKS)
    return OtherController(
        "+".join(map(_short_name, applications)),
        framework="os_ken" if imported == {"os_ken"} else "ryu",
        arguments=(*arguments, *applications),
        checksum=hashlib.sha256(sources.encode()).hexdigest(),
    )


def lab_for(lab: Lab, controller: OtherController) -> Lab:
    """Without what only our controller understands, and with a warning of each such thing."""
    ours = [switch for switch in lab.switches.values() if switch.engine == OUR_ENGINE]
    commands = [event for event in lab.events if event.action == "do"]
    if changes := [event for event in commands if not event.only_looks]:
        fault = f'{controller.name} has no console for "do": remove this event'
        raise LabError(Problem(event.place, None, fault) for event in changes)
    stored = lab.resolved["switches"]
    plain = replace(
        lab, switches={s.name: replace(s, settings=Settings(mode=lab.mode)) for s in ours}
    )
    defaults = resolved_document(replace(plain, events=()))["switches"]
    configured = [s.name for s in ours if stored[s.name]["config"] != defaults[s.name]["config"]]
    dropped = [
        *([f"the config of {some_of(configured)}"] if configured else []),
        *([f"the mode {lab.mode}"] if lab.mode != Lab.mode else []),
        *(["protection"] if lab.protection else []),
        *(['"do" events'] if commands else []),
    ]
    warning = f"{controller.name} takes the place of our controller, and knows nothing of "
    dpids = _datapath_ids(lab)
    switches = {
        name: replace(switch, dpid=dpids[name], settings=Settings())
        if switch.engine == OUR_ENGINE
        else replace(switch, dpid=dpids[name])
        for name, switch in lab.switches.items()
    }
    lab = replace(
        lab,
        switches=switches,
        mode=lab.mode if lab.foreign_switches else Lab.mode,
        protection=False,
        events=tuple(event for event in lab.events if event.action != "do"),
        warnings=(*lab.warnings, *([warning + "; ".join(dropped)] if dropped else [])),
    )
    return replace(lab, resolved=resolved_document(lab))


def _datapath_ids(lab: Lab) -> dict[str, int]:
    """Applications expect Mininet's: 1, 2, 3 and so on, unless the lab gives others."""
    found = lab.mininet_dpids if len(set(lab.mininet_dpids.values())) == len(lab.switches) else {}
    given = {name: s.dpid or found.get(name, 0) for name, s in lab.switches.items()}
    taken = set(given.values())
    free = (number for number in range(1, 2 * len(given) + 1) if number not in taken)
    return {name: dpid or next(free) for name, dpid in given.items()}


def _words(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise refuse(text[:80], f"{str(error).lower()}: check its quotes") from None


def _is_plainly_application(word: str) -> bool:
    return word.endswith(".py") or word.startswith(("ryu.", "os_ken."))


def _short_name(application: str) -> str:
    return Path(application).stem if application.endswith(".py") else application.split(".")[-1]


def _source_of(application: str) -> str:
    """Nothing is imported. It is empty for a module of the frameworks themselves."""
    if application.endswith(".py") or os.sep in application or not _MODULE.fullmatch(application):
        if not os.path.isfile(application):
            raise refuse(application, "there is no such file: give a .py file, or a module's name")
        return _read(Path(application))
    top, *rest = application.split(".")
    if top in ("ryu", "os_ken"):
        return ""
    found = importlib.util.find_spec(top)
    places = [Path(top)]
    if found:
        places += [Path(folder) for folder in found.submodule_search_locations or ()]
        places += [Path(found.origin).with_suffix("")] if found.origin else []
    for stem in (place.joinpath(*rest) for place in places):
        for file in (stem.with_name(f"{stem.name}.py"), stem / "__init__.py"):
            if file.is_file():
                return _read(file)
    if found:
        return ""
    hint = f'give its .py file, or for a sample of Ryu\'s write "ryu.app.{application}"'
    raise refuse(application, f"there is no such module here: {hint}")


def _read(file: Path) -> str:
    with file.open(errors="replace") as source:
        return source.read(_LONGEST_SOURCE)
