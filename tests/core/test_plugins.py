"""Third-party plugins, installed as pip leaves them: a module and a dist-info folder on the path."""

import os
import subprocess
import sys

import pytest

from pinjie import PinjieError
from pinjie.contracts import declared
from pinjie.registry import KINDS, Entry, Registry, registry

PLUGIN = """
from dataclasses import dataclass
import numpy as np
import pinjie

@dataclass
class OnlyTone:
    tone: int = 1
    def __call__(self, bank, target, rows):
        return 1.0 * (bank.units["tone"][rows] != self.tone)

@dataclass
class Faulty:
    how: str
    def __call__(self, bank, left, right):
        return np.zeros(len(left)) if self.how == "shape" else np.full((len(left), len(right)), np.nan)

@pinjie.hookimpl
def pinjie_target_costs(register):
    register("only-tone", OnlyTone)

@pinjie.hookimpl
def pinjie_join_costs(register):
    register("faulty", Faulty)
"""


def python(folder, source, *arguments, **variables):
    (folder / "outside.py").write_text(source)
    info = folder / "outside-1.0.dist-info"
    info.mkdir(exist_ok=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[pinjie]\noutside = outside\n")
    environment = os.environ | {"PYTHONPATH": str(folder)} | variables
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def test_an_outside_cost_changes_the_selection(tmp_path):
    (tmp_path / "v.yaml").write_text("extends: liu\ntarget_costs: {only-tone: {weight: 100, tone: 4}}")
    script = """
import pinjie
for name in ("liu", "v.yaml"):
    voice = pinjie.load_voice(name)
    print(voice.bank.units["tone"][voice.say("妈").selections[0].rows[0]])
"""
    assert python(tmp_path, PLUGIN, "-c", script).stdout.split() == ["1", "4"]


@pytest.mark.parametrize(("how", "message"), [("shape", "returned shape"), ("nan", "returned NaN")])
def test_a_faulty_cost_is_named(tmp_path, how, message):
    done = python(tmp_path, PLUGIN, "-m", "pinjie", "say", "你好", "-o", "a.wav", f"--set=join_costs.faulty.how={how}")
    assert done.returncode == 2
    assert f'the join cost "faulty" of the plugin outside {message}' in done.stderr


def test_a_plugin_that_fails_to_import_stops_only_its_users(tmp_path):
    say = ("-m", "pinjie", "say", "你好", "-o", "a.wav")
    done = python(tmp_path, "import no_such_library", *say)
    assert (done.returncode, (tmp_path / "a.wav").exists()) == (0, True)
    assert done.stderr.startswith('pinjie: warning: skipped the plugin "outside"')
    done = python(tmp_path, "import no_such_library", *say, "--set=target_costs.only-tone=1")
    assert done.returncode == 2
    assert "no_such_library" in done.stderr.splitlines()[-1]


def test_without_the_guide_plugin_liu_speaks_and_mei_names_it(tmp_path):
    say = ("-m", "pinjie", "say", "你好", "-o", "a.wav", "-v")
    done = python(tmp_path, "", *say, "mei", PINJIE_DISABLE="guide")
    assert (done.returncode, done.stderr.count("\n"), (tmp_path / "a.wav").exists()) == (2, 1, False)
    assert 'The plugin "pinjie_guide" is disabled' in done.stderr
    done = python(tmp_path, "", *say, "liu", PINJIE_DISABLE="guide")
    assert (done.returncode, done.stderr) == (0, "") and (tmp_path / "a.wav").stat().st_size > 10_000


def test_a_requirement_that_is_not_met_names_its_plugin():
    plugins = Registry()

    class Needy:
        requires = (("feature", "formants", "pinjie_formants"),)

    class Older:
        requires = "a corpus of its own"

    plugins._entries["search"] |= {"needy": Entry("test", Needy), "older": Entry("test", Older)}
    with pytest.raises(PinjieError, match='"needy" requires the feature "formants" of the plugin "pinjie_formants"'):
        plugins.get("search", "needy")
    plugins._entries["feature"]["formants"] = Entry("any", object)
    assert [plugins.get("search", name) for name in ("needy", "older")] == [Needy, Older]


def test_each_built_in_requirement_names_the_plugin_that_meets_it():
    components = [registry().get(kind, name) for kind in KINDS for name in registry().entries(kind)]
    needs = {need for component in components for need in declared(component).requires if len(need) == 3}
    assert ("prosody", "trees", "pinjie_prosody") in needs
    assert {(kind, name, registry().entries(kind)[name].plugin) for kind, name, _ in needs} == needs


def test_speaking_imports_nothing_heavy(tmp_path, voice):
    voice.say("你好")  # fills the caches
    script = "import sys, pinjie; pinjie.load_voice().say('你好'); print(*sys.modules)"
    modules = set(python(tmp_path, "", "-c", script).stdout.split())
    assert "pinjie_vocoders.hnm" in modules
    assert not modules & {"scipy", "sklearn", "jieba", "pypinyin", "joblib", "starlette", "matplotlib"}
