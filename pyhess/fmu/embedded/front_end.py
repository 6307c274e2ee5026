"""The script that runs rumoca on a file and a class. It prints the flat model as JSON, or why there is none."""

import sys

REJECTED = 3


def main(file: str, name: str) -> int:
    import rumoca

    try:
        answer, status = rumoca.Session().load(file, model=name).to_json("flat", pretty=False), 0
    except rumoca.RumocaError as error:
        answer, status = str(error), REJECTED
    sys.stdout.buffer.write(answer.encode())
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
