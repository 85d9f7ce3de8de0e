"""`python -m kouro`."""

from kouro.cli import main

if __name__ == "__main__":
    main()
