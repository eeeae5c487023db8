"""The start of the command, installed or as ``python -m meanwise``."""

import sys

from meanwise.base.faults import describe_fault
from meanwise.base.text import printable


def main() -> None:
    """Run the command, or say in one message why it cannot be loaded."""
    try:
        from meanwise.cli import main as run
    except Exception as error:
        print(f"Error: {printable(describe_fault(error))}", file=sys.stderr)
        sys.exit(2)
    run()


if __name__ == "__main__":
    main()
