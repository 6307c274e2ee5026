"""Tell the user of a long job on OpenModelica's FMUs that there is a faster way."""

import functools
import logging
import math

from pyhess.fmu.build import choose_compiler, is_provided

_LONG_STEPS = 1_000_000  # about 10 s


def mention_faster_compiler(compiler: str, steps: float = math.inf) -> None:
    """Call before the job, with all the steps that it will take. A search is always long.

    Under `auto` a search chooses its own compiler, and tells why if that is OpenModelica.
    """
    if steps == math.inf and compiler == "auto":
        return
    if steps >= _LONG_STEPS and not is_provided() and choose_compiler(compiler) == "openmodelica":
        _say_once()


@functools.cache
def _say_once() -> None:
    logging.getLogger("pyhess").warning(
        "Note: this is a long job on OpenModelica's FMUs. "
        "With --compiler embedded (simulation.compiler), it runs about ten times as fast."
    )
