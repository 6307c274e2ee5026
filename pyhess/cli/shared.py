"""What all commands share."""

from typing import Annotated

from rich.console import Console
from typer import Option

console = Console(highlight=False, markup=False, emoji=False)

COMPILER_HELP = "auto, openmodelica or embedded."
Changes = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key, as in controller.tau_s=2. Repeatable.")
]
