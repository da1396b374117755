"""`python -m exact_bupp`."""

from exact_bupp.cli.main import main

if __name__ == "__main__":
    main()
