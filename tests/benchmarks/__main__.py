"""python -m tests.benchmarks [import_vouchers] [ledger] [pages] [printing] [crowd]. docs/speed.md gives the method."""

import importlib
import os
import sys

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
for name in sys.argv[1:] or (
    "import_vouchers",
    "ledger",
    "pages",
    "printing",
    "crowd",
):  # a child inherits our peak memory
    importlib.import_module(f"tests.benchmarks.{name}").main()
