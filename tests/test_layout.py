"""The tree stays easy to find one's way in, and an ordinary jam loads none of the papers' methods."""

import ast
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = [
    path for top in ("tempotui", "simulation", "tools", "benchmarks") for path in (ROOT / top).rglob("*.py")
]


@cache
def tree_of(path):
    return ast.parse(path.read_bytes())


@pytest.fixture(autouse=True, scope="module")
def _trees_forgotten_afterwards():
    yield
    tree_of.cache_clear()
    nodes_of.cache_clear()


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_folder_has_more_than_a_dozen_modules():
    sizes = Counter(path.parent for path in (*MODULES, *(ROOT / "tests").rglob("*.py")))
    assert [folder for folder, size in sizes.items() if size > 12] == []


def test_no_two_modules_or_classes_have_one_name():
    assert repeated(path.name for path in MODULES if not path.name.startswith("__")) == []
    statements = (node for path in MODULES for node in tree_of(path).body)
    assert repeated(node.name for node in statements if isinstance(node, ast.ClassDef)) == []


def statements_in(node):
    """Every statement at any depth. No expression can hold one, so those are passed over."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from statements_in(child)


@cache
def nodes_of(path):
    return list(statements_in(tree_of(path)))


def is_packed(node):
    if not isinstance(node, ast.Assign):
        return False
    is_parallel = isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    return is_parallel or len(node.targets) > 1


def test_a_line_makes_one_assignment():
    paths = (*MODULES, *(ROOT / "tests").rglob("*.py"))
    assert [f"{path}:{node.lineno}" for path in paths for node in nodes_of(path) if is_packed(node)] == []


def imports_of(path):
    """All that could be a module, even if it is imported late or only for its types."""
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_two_modules_import_each_other():
    imports = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): set(imports_of(path)) for path in MODULES
    }
    pairs = [(name, other) for name in imports for other in imports[name] if other in imports]
    assert pairs
    assert [(name, other) for name, other in pairs if name in imports[other]] == []


def test_the_band_is_reached_only_through_its_own_class():
    outside = [
        path for path in (ROOT / "tempotui").rglob("*.py") if ROOT / "tempotui/band" not in path.parents
    ]
    reached = {name for path in outside for name in imports_of(path) if name.startswith("tempotui.band.")}
    assert {name.split(".")[2] for name in reached} == {"band"}


def test_every_module_that_the_guide_names_is_there():
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    paths = [path.as_posix() for path in (*MODULES, *(ROOT / "tests").rglob("*.py"))]
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []


def test_an_ordinary_jam_and_review_load_none_of_the_papers_methods(tmp_path):
    (taps := tmp_path / "taps.txt").write_text("\n".join(str(1 + n / 2) for n in range(16)))
    code = (
        "import sys, tempotui; tempotui.Jam().note(1, 60); tempotui.review_file(sys.argv[1]);"
        "print('tempotui.tracking.papers' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, taps], text=True).strip() == "False"
