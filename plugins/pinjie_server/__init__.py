"""An HTTP server with OpenAI's speech API and a listening page."""

import pinjie


@pinjie.hookimpl
def pinjie_commands(register: pinjie.Register) -> None:
    register("serve", "pinjie_server.command:serve")
