import os

# The tests start their own Postgres and must never reach a real site's database or mail server.
for _name in ("DATABASE_URL", "EMAIL_URL", *(name for name in os.environ if name.startswith("QUANTIFIER_"))):
    os.environ.pop(_name, None)

from quantifier.settings import *  # noqa: E402, F403

SECRET_KEY = "only for tests"
EMAIL_CONFIGURED = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE_LIMITS = {"documents": 10_000, "api": 10_000}
