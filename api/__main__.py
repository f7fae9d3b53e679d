"""``python -m submodcheck``."""

from submodcheck.cli import main

if __name__ == "__main__":
    main()
