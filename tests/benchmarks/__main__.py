"""python -m tests.benchmarks [pages] [printing] [crowd] [import_vouchers]. docs/speed.md gives the method."""

import importlib
import os
import sys

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
for name in sys.argv[1:] or ("pages", "printing", "crowd", "import_vouchers"):
    importlib.import_module(f"tests.benchmarks.{name}").main()
