"""A script that sends omc the calls in a file through OMPython, and prints what went wrong.

OMPython would wait for ever for an omc that has hung or died, so it gets a process of its own, which can be ended.
"""

import json
import logging
import os
import sys
from pathlib import Path


def main(port: str, calls: Path) -> None:
    from OMPython import OMCSessionPort, OMSessionException

    logging.getLogger("OMPython").addHandler(logging.NullHandler())  # it logs what it also raises
    session = OMCSessionPort(port)
    try:
        for call in json.loads(calls.read_text(encoding="utf-8")):
            session.sendExpression(call, parsed=False)
    except OMSessionException as error:
        sys.stdout.buffer.write(str(error).encode())
    # The caller ends omc. If the session's finaliser did, that could be taken for a death.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
