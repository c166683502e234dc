import stat
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from quantifier.hosting.postgres import embedded_postgres


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_it_is_private_even_in_a_long_path_and_loosens_no_permissions(tmp_path):
    folder = tmp_path / ("a long name with spaces " * 6).strip() / "data"
    folder.mkdir(parents=True)
    folder.parent.chmod(0o700)
    watched = [folder, *folder.parents, *Path(psycopg.__file__).parents]
    before = [mode(path) for path in watched]
    with embedded_postgres(folder) as url:
        with psycopg.connect(url) as connection:
            assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
        sockets = Path(conninfo_to_dict(url)["host"])
        assert (mode(sockets), mode(folder / "postgres-password")) == (0o700, 0o600)
        with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
            psycopg.connect(url, password="wrong")
    assert [mode(path) for path in watched] == before
    assert not sockets.exists()


def test_it_runs_until_its_last_user_is_done(tmp_path):
    first, second = embedded_postgres(tmp_path), embedded_postgres(tmp_path)
    url = first.__enter__()
    with second as same:
        first.__exit__(None, None, None)
        assert same == url
        psycopg.connect(url).close()
    assert not (tmp_path / "postgres" / "postmaster.pid").exists()
