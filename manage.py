#!/usr/bin/env python3
"""The same commands as `quantifier`."""

from quantifier.cli import main

if __name__ == "__main__":
    main()
