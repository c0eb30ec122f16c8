"""`python -m recloser`, for where the `recloser` command is not on the path."""

from recloser.cli import main

if __name__ == "__main__":
    main()
