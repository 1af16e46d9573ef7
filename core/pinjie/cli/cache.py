"""`pinjie cache`."""

import click

from pinjie import caching
from pinjie.errors import PinjieError
from pinjie.paths import cache_dir, remove


@click.command()
@click.option("--clear", is_flag=True, help="Delete it all. Voices are not in it.")
def cache(clear: bool) -> None:
    """Show the cache's place and size, or clear it."""
    caching.sweep()
    parts = sorted(cache_dir().glob("*"))
    sizes = {part.name: sum(f.stat().st_size for f in (part, *part.rglob("*")) if f.is_file()) for part in parts}
    if clear and (left := [part.name for part in parts if not remove(part)]):
        raise PinjieError(f"cannot clear {', '.join(left)} from {cache_dir()}: it is read-only or in use")
    for name in filter(sizes.get, sizes):
        click.echo(f"{sizes[name] / 1e6:8,.1f} MB  {name}")
    click.echo(f"{sum(sizes.values()) / 1e6:8,.1f} MB  {'cleared from' if clear else 'in'} {cache_dir()}")
