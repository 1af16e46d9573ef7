import tomllib
import zipfile

import pytest
import yaml

import pinjie
from pinjie.registry import KINDS


def test_every_kind_passes_its_own_tests_and_ruff(cli, site, tmp_path):
    projects = [tmp_path / kind for kind in KINDS]
    for project in projects:
        assert cli("new-plugin", f"my-{project.name}", "--kind", project.name, "-o", project).status == 0
        site.install(project)
    tested = site.python("-m", "pytest", "-q", "-p", "no:cacheprovider", "--rootdir", tmp_path, *projects)
    assert f"{2 * len(KINDS)} passed" in tested.stdout, tested.stdout
    for arguments in (["check", "--extend-select", "E,W,I,B,UP"], ["format", "--diff"]):
        linted = site.python("-m", "ruff", *arguments, "--no-cache", *projects)
        assert linted.returncode == 0, linted.stdout + linted.stderr


def test_a_voice_builds_into_a_wheel_that_holds_its_profile_and_bank(cli, tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    project = tmp_path / "hua"
    cli("new-plugin", "hua", "--kind", "voice", "-o", project)
    (project / "src/pinjie_hua/bank").mkdir()
    (project / "src/pinjie_hua/bank/f0.npy").write_bytes(b"0")
    [path] = WheelBuilder(str(project)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(path) as wheel:
        assert {"pinjie_hua/voice.yaml", "pinjie_hua/bank/f0.npy"} <= set(wheel.namelist())
        assert "hua = pinjie_hua" in wheel.read("pinjie_hua-0.1.0.dist-info/entry_points.txt").decode()
    assert tomllib.loads((project / "pyproject.toml").read_text())["project"]["dependencies"] == []


@pytest.mark.parametrize("name", ["no", "bank", "none", "My_Cost2"])
def test_names_that_python_or_yaml_use_are_fine(cli, tmp_path, name):
    assert cli("new-plugin", name, "--kind", "join-cost", "-o", tmp_path).status == 0
    assert yaml.safe_load((tmp_path / "voice.yaml").read_text())["join_costs"] == {name: 1}
    module = {}
    exec(next(tmp_path.glob("src/*/component.py")).read_text(), module)
    assert module["Bank"] is pinjie.Bank


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("../up", "search", "cannot name"),
        ("3d", "search", "cannot name"),
        ("viterbi", "search", "already has"),
        ("text", "search", "own plugins"),
        ("say", "command", "for itself"),
        ("mine", "joincost", "join-cost"),
    ],
)
def test_a_bad_name_or_kind_writes_nothing(cli, tmp_path, name, kind, cause):
    result = cli("new-plugin", name, "--kind", kind, "-o", tmp_path / "new")
    assert (result.status, result.err.count("\n")) == (2, 1) and cause in result.err
    assert not list(tmp_path.iterdir())


def test_a_folder_with_files_is_left_alone(cli, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert cli("new-plugin", "mine", "--kind", "search", "-o", tmp_path).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
