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
        environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # a plugin's tests need plain pytest only
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, encoding="utf-8")


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture
def opened(browser):
    """Opens a file in the browser. The test fails if the page asks for anything else, or has an error."""
    context, problems = browser.new_context(), []

    def open_(path):
        page = context.new_page()
        own = (path.as_uri(), "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(path.as_uri())
        return page

    yield open_
    context.close()
    assert not problems
