"""Tools for plugin authors and for work on cost models."""

import pinjie


@pinjie.hookimpl
def pinjie_commands(register: pinjie.Register) -> None:
    register("new-plugin", "pinjie_studio.new_plugin:new_plugin")
    register("explain", "pinjie_studio.explain:explain")
    register("compare", "pinjie_studio.compare:compare")
    register("tune", "pinjie_studio.tune:tune")
