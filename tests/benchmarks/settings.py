from quantifier.settings import *  # noqa: F403

ROOT_URLCONF = "tests.benchmarks.urls"
RATE_LIMITS = {"documents": 10_000, "api": 10_000}
