"""python -m tests.benchmarks [NAME ...], with the names below. docs/speed.md gives the method."""

import importlib
import os
import sys

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
for name in sys.argv[1:] or (
    "import_vouchers",
    "pages",
    "printing",
    "letters",
    "crowd",
):  # a child inherits our peak memory
    importlib.import_module(f"tests.benchmarks.{name}").main()
