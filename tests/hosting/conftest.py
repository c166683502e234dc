from functools import cache
from urllib.parse import urlencode

import psycopg
import pytest
from django.conf import global_settings
from django.contrib.auth.hashers import PBKDF2PasswordHasher, make_password
from django.db import connection

from quantifier.hosting.postgres import embedded_postgres
from tests.support import PASSWORD


@cache
def _as_a_site_stores(password):
    return make_password(password, hasher=PBKDF2PasswordHasher())


@pytest.fixture
def site(transactional_db, settings, owner, reviewer):
    """The environment in which a real server uses the tests' database, where these two can sign in."""
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    for user in (owner, reviewer):
        user.password = _as_a_site_stores(PASSWORD)
        user.save()
    found = connection.get_connection_params()
    place = urlencode({"host": found["host"], "port": found["port"]})
    return {
        "DATABASE_URL": f"postgres://{found['user']}:{found['password']}@/{found['dbname']}?{place}",
        "QUANTIFIER_SECRET_KEY": settings.SECRET_KEY,
    }


@pytest.fixture
def outside(tmp_path):
    """The address of an empty database on another Postgres, for an account that is no superuser."""
    (tmp_path / "outside").mkdir()
    with embedded_postgres(tmp_path / "outside") as url:
        with psycopg.connect(url, autocommit=True) as superuser:
            superuser.execute("CREATE ROLE county LOGIN PASSWORD 'made-up'")
            superuser.execute("CREATE DATABASE county OWNER county")
        yield f"postgres://county:made-up@/county?{url.partition('?')[2]}"
