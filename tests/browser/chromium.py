"""Finds a browser for the tests. Run as a module, it fails if there is none."""

import os
import shutil
import sys

_NAMES = (
    "chromium-headless-shell",  # first, as it does a quarter less work
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)


def find_chromium():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


if __name__ == "__main__":
    sys.exit(0 if find_chromium() else 1)
