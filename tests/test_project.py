import ast
import shutil
import subprocess
import sys
import zipfile
from importlib.util import resolve_name

import pytest

from stplab.cli.main import stplab

from judges import CHECKOUT

FOLDERS = ["controller", "topologies", "experiments", "cli"]
PURE = ["wire", "protocols", "switch", "console", "fabric", "openflow"]
IMPURE = {
    "socket",
    "time",
    "random",
    "select",
    "threading",
    "subprocess",
    "os_ken",
    "ryu",
    "eventlet",
    "datetime",
}
SOURCES = [
    path.relative_to(CHECKOUT) for folder in FOLDERS for path in (CHECKOUT / folder).rglob("*.py")
]


def imports(path):
    package = ".".join(["stplab", *path.parent.parts])
    for node in ast.walk(ast.parse((CHECKOUT / path).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_the_protocol_does_no_io():
    pure = [path for path in SOURCES if path.parts[0] == "controller" and path.parts[1] in PURE]
    faults = [
        f"{path} imports {name}"
        for path in pure
        for name in imports(path)
        if name.partition(".")[0] in IMPURE
    ]
    assert pure and faults == []


def test_no_folder_has_more_than_14_entries():
    """Commands and labs have a file each."""
    folders = {(CHECKOUT / path).parent for path in SOURCES}
    folders -= {CHECKOUT / "cli/commands", CHECKOUT / "topologies/labs"}
    assert [f for f in folders if len(list(f.glob("[!_]*"))) > 14] == []


def test_each_command_has_a_file_named_after_it():
    modules = {name: command.callback.__module__ for name, command in stplab.commands.items()}
    assert modules == {name: f"stplab.cli.commands.{name}" for name in stplab.commands}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build")
    shutil.copytree(CHECKOUT, folder / "source", ignore=ignored)
    command = [sys.executable, "-m", "build", "--outdir", folder, folder / "source"]
    subprocess.run(command, check=True, capture_output=True, cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file_under_one_name(wheel):
    files = [
        path
        for folder in FOLDERS
        for path in (CHECKOUT / folder).rglob("*.*")
        if path.suffix != ".pyc"
    ]
    wanted = {f"stplab/{path.relative_to(CHECKOUT)}" for path in files}
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == wanted | {"stplab/__init__.py", "stplab/py.typed"}
