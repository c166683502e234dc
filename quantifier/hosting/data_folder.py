"""The folder that holds the embedded database and the generated secrets."""

import os
import secrets
import tempfile
from pathlib import Path


class StartupError(Exception):
    """Something the person running the command can put right. Shown without a traceback."""


def data_folder(*, demo: bool = False) -> Path:
    import platformdirs  # here, as it needs the platform's own modules and `estimate` needs no folder

    chosen = os.environ.get("QUANTIFIER_DATA_DIR")
    base = Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("quantifier")
    folder = base / "demo" if demo else base
    try:
        base.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise StartupError(
            f"Cannot keep data in {folder}: {error.strerror}. Set QUANTIFIER_DATA_DIR to a folder you can write to."
        ) from error
    return folder


def stored_secret(path: Path) -> str:
    """Made on first use, readable by its owner alone, and the same for two processes that start together."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as new:
            new.write(secrets.token_urlsafe(48))
            new.flush()
            os.fsync(new.fileno())
            try:
                os.link(new.name, path)
            except FileExistsError:
                return stored_secret(path)
    return path.read_text().strip()
