import ast
import shutil
import subprocess
import sys
import zipfile
from importlib.util import resolve_name

import pytest

from judges import CHECKOUT

FOLDERS = ["controller", "topologies", "experiments", "cli"]
# A module may import from its own layer and from those before it.
LAYERS = [
    "controller.wire controller.timers controller.suggest controller.ownership controller.problems",
    "controller.tree controller.causes",
    "controller.stp controller.rstp",
    "controller.switch",
    "controller.console controller.fabric",
    "controller.openflow",
    "controller",
    "topologies",
    "experiments",
    "cli",
]
PURE_LAYERS = 6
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


def layer(module):
    ranks = [
        (len(name), rank)
        for rank, names in enumerate(LAYERS)
        for name in names.split()
        if f"{module}.".startswith(f"{name}.")
    ]
    return max(ranks)[1] if ranks else 0


def imports(path):
    package = ".".join(["stplab", *path.parent.parts])
    for node in ast.walk(ast.parse((CHECKOUT / path).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_imports_run_one_way_and_the_protocol_does_no_io():
    faults = []
    for path in SOURCES:
        own = layer(".".join(path.with_suffix("").parts))
        for name in imports(path):
            top, _, rest = name.partition(".")
            if (top == "stplab" and layer(rest) > own) or (top in IMPURE and own < PURE_LAYERS):
                faults.append(f"{path} imports {name}")
    assert faults == []


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "results")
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
