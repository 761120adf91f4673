"""`python -m symbolic`, which is the same as the `symbolic` command."""

from symbolic.cli import main

if __name__ == "__main__":
    main()
