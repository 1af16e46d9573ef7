"""The built-in components, the generated plugins and the hook reference agree with `pinjie.contracts`.

One run of mypy answers for all the components.
"""

import ast
import inspect
import re
import subprocess
import sys
import typing
from collections import defaultdict
from pathlib import Path

import pytest

from pinjie import contracts, hookspecs
from pinjie.registry import KINDS, registry
from pinjie_studio.scaffold.command import files

CHECKOUT = Path(__file__).parents[1]
# Other libraries are left unread, and so are the bodies of Pinjie's own functions: CI's run of mypy reads those.
SETTINGS = """
[mypy]
mypy_path = {path}
ignore_missing_imports = True
follow_imports = skip
disallow_any_generics = True
[mypy-{read}]
follow_imports = normal
ignore_errors = True
"""
HOOKS_BY_HAND = {
    "bare": ("Register", "Path()"),
    "right": ("Register[type[contracts.Search]]", "Viterbi"),
    "lazy": ("Register[type[contracts.Search]]", '"module:Class"'),
    "other_kind": ("Register[type[contracts.Sandhi]]", "Viterbi"),
    "instance": ("Register[type[contracts.Search]]", "Viterbi()"),
}


def shapes_of(kind):
    """The protocols that the hook of a kind names."""
    [registered] = typing.get_args(typing.get_type_hints(getattr(hookspecs, KINDS[kind]))["register"])
    contract = typing.get_args(registered)[0] if typing.get_origin(registered) is type else registered
    return typing.get_args(contract) or (contract,)


def methods_of(shape):
    return [name for name, value in vars(shape).items() if getattr(value, "__module__", "") == contracts.__name__]


def row_of(kind, shape):
    """The row of docs/reference/hooks.md that says what a protocol does."""
    calls = []
    for name in methods_of(shape):
        signature = inspect.signature(getattr(shape, name))
        parameters = ", ".join(list(signature.parameters)[1:])
        result = signature.return_annotation.replace(" | ", " or ")
        calls.append(f"`{name.replace('__call__', '')}({parameters}) -> {result}`")
    return f"| `{kind}` | `{shape.__name__}` | {' and '.join(calls)} |"


def built_in_checks():
    """Each built-in is held to its kind once for each method that it has, so a good one cannot hide a bad one."""
    lines = ["from pinjie import contracts"]
    for kind in KINDS.keys() - {"voice", "command"}:
        for name in registry().entries(kind):
            component = registry().get(kind, name)
            shapes = defaultdict(list)
            for shape in shapes_of(kind):
                shapes[methods_of(shape)[0]].append(f"contracts.{shape.__name__}")
            had = [names for method, names in shapes.items() if method in dir(component)]
            assert had, f"the {kind} {name} has no method of its kind"
            lines.append(f"import {component.__module__}")
            for names in had:
                typed = f"{component.__module__}.{component.__name__}"
                lines.append(f"def check_{len(lines)}(it: {typed}) -> {' | '.join(names)}: return it  # {name}")
    return "\n".join(lines)


def wrong_versions(kind, name):
    """The files of a generated plugin, once for each way to break it. Each is valid Python, and right but for that."""
    texts = files(name, kind)
    if kind in ("voice", "command"):
        right, wrong = ("Path(__file__).with_name", "len") if kind == "voice" else ("@click.command()\n", "")
        return [{path: text.replace(right, wrong) for path, text in texts.items()}]
    [path] = [path for path in texts if path.endswith("component.py")]
    methods = {method for shape in shapes_of(kind) for method in methods_of(shape)}
    versions = []
    for header in re.finditer(rf"def ({'|'.join(methods)})\(self", texts[path]):
        wrong = f"{texts[path][: header.end()]}, surplus: int{texts[path][header.end() :]}"
        ast.parse(wrong)
        versions.append(texts | {path: wrong})
    return versions


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """What mypy says of each package or module that is written here, by its name."""
    folder = tmp_path_factory.mktemp("types")
    sources = {"built_in.py": built_in_checks()}
    for kind in KINDS:
        sources |= {path[4:]: text for path, text in files(f"good-{kind}", kind).items() if path.startswith("src/")}
        for number in range(len(wrong_versions(kind, "bad"))):
            version = wrong_versions(kind, f"bad{number}-{kind}")[number]
            sources |= {path[4:]: text for path, text in version.items() if path.startswith("src/")}
    search = registry().get("search", "viterbi")
    for name, (annotation, component) in HOOKS_BY_HAND.items():
        sources[f"hook_{name}.py"] = inspect.cleandoc(f"""
            from pathlib import Path
            from pinjie import Register, contracts
            from {search.__module__} import {search.__name__} as Viterbi
            def hook(register: {annotation}) -> None:
                register("name", {component})
        """)
    for path, text in sources.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text, "utf-8")
    roots = [CHECKOUT / "core", CHECKOUT / "plugins"]
    read = [package.parent.name for root in roots for package in root.glob("*/__init__.py")] + ["click", "numpy"]
    settings = SETTINGS.format(path=",".join(map(str, roots)), read=",".join(f"{name}.*" for name in read))
    (folder / "mypy.ini").write_text(settings, "utf-8")
    command = [sys.executable, "-m", "mypy", "--cache-dir", CHECKOUT / ".mypy_cache" / "contracts", "."]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 1, done.stdout + done.stderr
    found = {Path(path).parts[0].removesuffix(".py"): "" for path in sources}
    for line in done.stdout.splitlines()[:-1]:
        found[re.split(r"[./\\]", line)[0]] += line + "\n"
    return found


def test_the_built_in_components_keep_their_contracts(errors):
    assert errors["built_in"] == ""


@pytest.mark.parametrize("kind", KINDS)
def test_a_generated_plugin_is_accepted(kind, errors):
    assert errors[f"pinjie_good_{kind.replace('-', '_')}"] == ""


@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_signature_is_rejected_by_the_contract(kind, errors):
    pattern = rf"pinjie_bad\d_{kind.replace('-', '_')}"
    said = [text for package, text in errors.items() if re.fullmatch(pattern, package)]
    contract = "|".join(["TargetCost", *(shape.__name__ for shape in shapes_of(kind))])
    assert said and all(re.search(rf"__init__.py:\d+: error: .*\b({contract})\b", text) for text in said), said


def test_register_takes_only_its_own_kind(errors):
    assert [name for name in HOOKS_BY_HAND if errors[f"hook_{name}"]] == ["other_kind", "instance"]


def test_the_hook_reference_has_each_protocol_as_it_is():
    page = (CHECKOUT / "docs/reference/hooks.md").read_text("utf-8")
    table = page.partition("| Kind | Protocol | Methods |\n|---|---|---|\n")[2].partition("\n\n")[0]
    as_classes = [kind for kind in KINDS if kind not in ("voice", "command")]
    assert table.splitlines() == [row_of(kind, shape) for kind in as_classes for shape in shapes_of(kind)]
    for kind, hook in KINDS.items():
        named = re.search(rf"^\| `{kind}` \| `{hook}` \| `(\w+)` \|", page, re.M)
        contract = getattr(contracts, named[1])
        assert (typing.get_args(contract) or (contract,)) == shapes_of(kind)
    assert [name for name in contracts.__all__ if f"`{name}`" not in page] == []
