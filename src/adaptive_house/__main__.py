"""`python -m adaptive_house` is the `adaptive-house` command."""

from adaptive_house.cli import main

if __name__ == "__main__":
    main()
