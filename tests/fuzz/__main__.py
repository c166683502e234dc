"""python -m tests.fuzz TARGET SECONDS. A faulty input is saved in .fuzz/; name it in place of SECONDS to replay it."""

import importlib
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

import atheris
import django
import environ
from django.conf import settings

from quantifier.hosting.postgres import embedded_postgres

MOST_MEGABYTES, MOST_SECONDS = 1500, 70
# What a mutation may splice in.
WORDS = [
    *("NaN", "Infinity", "1e999", "-0", "9" * 40, "0." + "0" * 30 + "1", "1,000", "$", "%", "100%", "(1)", "²", "٣"),
    *(
        "0001-01-01",
        "9999-12-31",
        "2/29/2023",
        "45000",
        "#REF!",
        "=1+1",
        "Total",
        "void",
        "sep=;",
        "\r",
        "\0",
        "\ufeff",
    ),
]


def fuzz(url, name, how_long):
    kept = Path(".fuzz", name)
    (corpus := kept / "corpus").mkdir(parents=True, exist_ok=True)
    (kept / "words").write_text("".join('"\\x' + word.encode().hex(" ").replace(" ", "\\x") + '"\n' for word in WORDS))
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    with atheris.instrument_imports(include=["quantifier", "factors", "projects"]):
        settings.DATABASES["default"] |= environ.Env.db_url_config(url)
        django.setup()
        seeds, check = importlib.import_module(f"tests.fuzz.{name}").prepare()
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    limits = [f"-rss_limit_mb={MOST_MEGABYTES}", f"-timeout={MOST_SECONDS}", f"-artifact_prefix={kept}/"]
    run = [f"-max_total_time={how_long}", f"-dict={kept}/words", str(corpus)] if how_long.isdigit() else [how_long]
    atheris.Setup([name, "-verbosity=0", "-print_final_stats=1", *limits, *run], check)
    atheris.Fuzz()


with tempfile.TemporaryDirectory() as folder, embedded_postgres(Path(folder)) as database:
    # libFuzzer ends its process without clearing up.
    fuzzer = multiprocessing.get_context("fork").Process(target=fuzz, args=(database, *sys.argv[1:]))
    fuzzer.start()
    fuzzer.join()
sys.exit(fuzzer.exitcode)
