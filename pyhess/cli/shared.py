"""What all commands share."""

from rich.console import Console

console = Console(highlight=False, markup=False, emoji=False)

COMPILER_HELP = "auto, openmodelica or embedded."
