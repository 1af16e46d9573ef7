"""Everything that a user can name is documented, and the links and the hook reference's examples work."""

import dataclasses
import importlib
import pkgutil
import re
import runpy
from pathlib import Path

import click
import pytest

import pinjie
from pinjie import hookspecs
from pinjie.cli.app import pinjie as root
from pinjie.profile.options import options_of
from pinjie.registry import KINDS, registry

CHECKOUT = Path(__file__).parents[1]
PATHS = sorted(path for pattern in ("*.md", "docs/**/*.md", "data/*/*.md") for path in CHECKOUT.glob(pattern))
PAGES = {path: path.read_text("utf-8") for path in PATHS}
REFERENCE = CHECKOUT / "docs/reference/commands.md"
HOOKS = PAGES[CHECKOUT / "docs/reference/hooks.md"]
CODE = re.compile(r"```.*?```|`[^`]+`", re.S)
COMPONENTS = [(kind, name) for kind in KINDS if kind != "command" for name in registry().entries(kind)]
# Most commands take these, and they are described once.
COMMON = {
    "--voice",
    "--bank",
    "--set",
    "--lexicon",
    "--region",
    "--file",
    "--encoding",
    "--jobs",
    "--scheduler",
    "--out",
}


def words_in_code(text):
    return set(re.findall(r"[\w-]+", " ".join(CODE.findall(text))))


# The reference names everything by itself. The written pages must explain it too.
WORDS = {path: words_in_code(text) for path, text in PAGES.items() if path.name not in ("figures.md", REFERENCE.name)}


def words_beside(name):
    """What is set as code on the pages that have this name as code."""
    return set().union(*(words for words in WORDS.values() if name in words))


def test_each_hook_has_a_row_with_its_kind():
    assert {name for name in vars(hookspecs) if name.startswith("pinjie_")} == set(KINDS.values())
    assert [kind for kind, hook in KINDS.items() if f"| `{kind}` | `{hook}` |" not in HOOKS] == []


@pytest.mark.parametrize("name", sorted(set(pinjie.__all__) - {"Speech", "Voice", "load_voice"}))
def test_each_type_that_components_see_is_in_the_hook_reference(name):
    kind = getattr(pinjie, name)
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    private = {"unit_terms", "join_terms"}
    assert {name, *fields, *getattr(kind, "_fields", ())} - private - words_in_code(HOOKS) == set()


def test_each_name_that_is_promised_to_plugins_is_in_the_hook_reference():
    missing = []
    for found in pkgutil.walk_packages(pinjie.__path__, "pinjie."):
        if found.name not in ("pinjie.__main__", "pinjie.contracts", "pinjie.testing"):
            names = set(getattr(importlib.import_module(found.name), "__all__", ())) - set(pinjie.__all__)
            row = "".join(line for line in HOOKS.splitlines() if line.startswith(f"| `{found.name}` |"))
            missing += [f"{found.name}.{name}" for name in sorted(names - words_in_code(row))]
    assert missing == []


@pytest.mark.parametrize(("kind", "name"), COMPONENTS)
def test_each_component_is_named_with_its_options(kind, name):
    known = words_beside(name)
    options = [] if kind == "voice" else options_of(registry().get(kind, name))
    assert [word for word in (name, *options) if not {word, "--" + word.replace("_", "-")} & known] == []


@pytest.mark.parametrize("name", root.list_commands(click.Context(root)))
def test_each_command_is_named_with_its_flags(name):
    assert any(re.search(rf"pinjie {name}\b|`{name}[ `]", PAGES[path]) for path in WORDS)
    flags = [p.opts for p in root.get_command(click.Context(root), name).params if isinstance(p, click.Option)]
    anywhere = set().union(*WORDS.values())
    assert [opts for opts in flags if not set(opts) & (anywhere if set(opts) & COMMON else words_beside(name))] == []


def test_the_reference_is_current():
    made = runpy.run_path(str(CHECKOUT / "scripts/make-reference"))["page"]()
    assert PAGES[REFERENCE] == made, "run scripts/make-reference"
    assert "| `--recognise` |" in made and "| `beam` | a whole number |" in made


def test_no_page_needs_a_folder_beside_the_clone():
    assert [path.name for path, text in PAGES.items() if "../shared" in text] == []


def test_no_page_or_hint_quotes_for_pip_as_cmd_cannot():
    source = [path for root in ("core", "plugins") for path in (CHECKOUT / root).rglob("*.py")]
    assert [path.name for path in (*PAGES, *source) if "pip install '" in path.read_text("utf-8")] == []


def test_the_scripts_that_pages_name_exist():
    named = {
        name for text in PAGES.values() for name in re.findall(r"tests/[\w/]+\.py|scripts/[\w-]+(?:/\w+\.py)?", text)
    }
    assert len(named) > 10 and [name for name in named if not (CHECKOUT / name).is_file()] == []


def test_the_readme_leads_to_every_page():
    readmes = PAGES[CHECKOUT / "README.md"] + PAGES[CHECKOUT / "README.zh.md"]
    assert [
        path.name
        for path in CHECKOUT.glob("docs/**/*.md")
        if f"({path.relative_to(CHECKOUT).as_posix()})" not in readmes
    ] == []


def anchors(text):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", text, flags=re.S), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(CHECKOUT)))
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", CODE.sub("", PAGES[page])):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text("utf-8"))):
            broken.append(link)
    assert broken == []


def test_the_hook_references_examples_run():
    examples, namespace = re.findall(r"```python\n(.*?)```", HOOKS, re.S), {"__name__": "__main__"}
    assert len(examples) > 5
    for example in examples:
        exec(example, namespace)
