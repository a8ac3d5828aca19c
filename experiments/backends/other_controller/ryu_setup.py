"""Installs Ryu on first use, beside the Python environment and not into it."""

from __future__ import annotations

import fcntl
import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

from ....controller.process.ownership import give_to_invoker, make_directory
from ..network import MachineError

VERSION = "4.34"

# Ryu's setup.py calls a function that later versions of setuptools lack.
_BUILD_TOOLS = ("setuptools==67.6.1", "wheel<0.46", "pbr<7")
# os-ken has brought the rest of what Ryu needs, and in versions that suit this Python.
_PACKAGES = (f"ryu=={VERSION}",)
_DEPENDENCIES = ("routes", "six", "tinyrpc", "webob")


def ryu_folder(announce: Callable[[str], None] = lambda step: None) -> str:
    """To be added to Python's path. Empty if this Python has Ryu already."""
    if importlib.util.find_spec("ryu"):
        return ""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "stplab"
    folder = cache / f"ryu-{VERSION}-{sys.implementation.cache_tag}"
    if not folder.is_dir():
        _make_cache(cache)
        lock = os.open(cache, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.is_dir():
                announce(f"installing Ryu {VERSION} into {folder} (once, in under a minute)")
                _install(folder)
        finally:
            os.close(lock)
    return str(folder)


def _make_cache(cache: Path) -> None:
    """Root's own cache stays root's, though it was sudo that made us root."""
    existing = next(folder for folder in (cache, *cache.parents) if folder.exists())
    if existing.stat().st_uid == os.geteuid():
        cache.mkdir(parents=True, exist_ok=True)
    else:
        make_directory(cache)


def _install(folder: Path) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        tools, draft = Path(scratch, "tools"), Path(scratch, "ryu")
        python = sys.executable
        if not importlib.util.find_spec("pip"):
            _run(python, "-m", "venv", f"{scratch}/venv")
            python = f"{scratch}/venv/bin/python"
        install = python, "-m", "pip", "install", "--target"
        _run(*install, str(tools), *_BUILD_TOOLS)
        _run(*install, str(draft), *_DEPENDENCIES)
        build = "--no-deps", "--no-build-isolation"
        _run(*install, str(draft), *build, *_PACKAGES, PYTHONPATH=str(tools))
        if folder.parent.stat().st_uid != os.geteuid():
            for path in (draft, *draft.rglob("*")):
                give_to_invoker(path)
        draft.rename(folder)


def _run(*command: str, **variables: str) -> None:
    done = subprocess.run(
        command,
        env={**os.environ, **variables},
        cwd="/",
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        last_lines = "\n".join(done.stdout.splitlines()[-15:])
        raise MachineError(
            f"{last_lines}\nRyu could not be installed. It needs pip, or python3-venv, and a way to"
            " reach PyPI this once: mend the error above, and run this again"
        )
