"""What is imported is declared, and what needs a compiler or a system library can be done without."""

import ast
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
NEEDED = {canonicalize_name(r.name): r for r in map(Requirement, PROJECT["project"]["dependencies"])}


def imported():
    for package in PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]:
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import):
                    yield from (alias.name.partition(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield node.module.partition(".")[0]


def test_the_dependencies_are_what_is_imported():
    owners = packages_distributions() | {"rtmidi": ["python-rtmidi"]}
    modules = {name for name in imported() if not name.startswith("voxscore")} - sys.stdlib_module_names
    assert {canonicalize_name(owners[name][0]) for name in modules} | {"websockets"} == set(NEEDED)


def test_rtmidi_is_asked_for_only_where_it_has_a_wheel():
    wanted = NEEDED["python-rtmidi"].marker.evaluate
    assert [wanted({"python_version": v}) for v in ("3.11", "3.12", "3.13")] == [True, True, False]


def test_the_demo_needs_neither_rtmidi_nor_jack(tmp_path):
    program = "import sys; sys.modules.update(rtmidi=None, jack=None); from voxscore.cli import main; main()"
    subprocess.run([sys.executable, "-c", program, "demo", "--out-dir", tmp_path], check=True)
    assert {path.suffix for path in tmp_path.iterdir()} == {".wav", ".mid", ".musicxml", ".svg"}
