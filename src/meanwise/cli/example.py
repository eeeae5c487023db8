"""``meanwise example``."""

from importlib.resources import files
from pathlib import Path

import click

from meanwise.base.errors import InputError
from meanwise.base.files import write_whole


@click.command(short_help="Write the example data, or a built-in study, into this folder.")
@click.argument("study", required=False)
def example(study: str | None) -> None:
    """Write glass.csv here; or, given the name of a built-in STUDY, its TOML file."""
    data = files("meanwise") / "data"
    path, content = Path("glass.csv"), (data / "glass.csv").read_bytes()
    if study is not None:
        from meanwise.studies.study import built_in_text

        path, content = Path(f"{study}.toml"), built_in_text(study).encode()
    if path.exists() and not (path.is_file() and path.read_bytes() == content):
        raise InputError(f"{path} is here already, and differs. Move it away first.")
    write_whole(path, content)
    click.echo(f"Wrote {path}.")
    if study is None:
        click.echo((data / "CREDIT.txt").read_text(encoding="utf-8").strip())
