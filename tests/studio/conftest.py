import os
import subprocess
import sys
import tomllib

import pytest


class Site:
    """Stands in for `pip install -e`, with no network: the entry points of pyproject.toml, and src on the path."""

    def __init__(self, folder):
        self.folder, self.paths = folder, [folder]

    def install(self, project):
        about = tomllib.loads((project / "pyproject.toml").read_text("utf-8"))["project"]
        info = self.folder / f"{about['name'].replace('-', '_')}-{about['version']}.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {about['name']}\nVersion: {about['version']}\n")
        points = "".join(f"{name} = {module}\n" for name, module in about["entry-points"]["pinjie"].items())
        (info / "entry_points.txt").write_text(f"[pinjie]\n{points}")
        self.paths.append(project / "src")

    def python(self, *arguments, cwd=None):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, self.paths))}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, encoding="utf-8")


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")
