"""Imports run one way, and importing swarmkit is light and has no side effects."""

import ast
import subprocess
import sys
from pathlib import Path

import swarmkit

PACKAGE = Path(swarmkit.__file__).parent
# From the bottom up. A module may import from lower lines, and from its own package.
LAYERS = [
    {"_checks", "_csv"},
    {"_registry"},
    {"numerics"},
    {"core"},
    {"engine", "comparison"},
    {"parts", "problems", "indicators"},
    {"recipes"},
    {"_minimize"},
    {"adapters", "plots", "testing"},
    {"experiments"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports_of(node):
    """The modules that running this code imports: all but those under `if TYPE_CHECKING`."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if for_types else ast.iter_child_nodes(node):
        yield from imports_of(child)


def test_imports_run_one_way():
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imports_of(ast.parse(path.read_text(encoding="utf-8"))):
            package, _, rest = module.partition(".")
            other = rest.partition(".")[0]
            if package == "swarmkit" and other != own and LEVEL.get(other, 99) >= LEVEL[own]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {module}")
    assert upward == []


def test_importing_loads_nothing_heavy_and_leaves_no_trace(tmp_path):
    script = (
        "import logging, sys, swarmkit.experiments, swarmkit.plots, swarmkit.testing\n"
        "from swarmkit import *\n"
        "heavy = 'numba scipy moocore sklearn pandas matplotlib tqdm loky distributed'.split()\n"
        "print([name for name in heavy if name in sys.modules], logging.root.handlers)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr, list(tmp_path.iterdir())) == ("[] []\n", "", [])
