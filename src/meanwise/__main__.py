"""``python -m meanwise``."""

from meanwise.cli import main

if __name__ == "__main__":
    main()
