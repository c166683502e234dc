"""Our own font has Latin letters only. PDFs take every other script from the machine's fonts."""

import logging
import shutil
import subprocess
import sys

ADVICE = (
    "Install the Noto fonts, then restart. On Debian or Ubuntu: "
    "apt-get install fonts-noto-core fonts-noto-cjk fonts-noto-color-emoji"
)
_SAMPLES = {"Chinese": "陈", "Korean": "김", "Punjabi": "ਸ", "emoji": "🔥"}


def lacking() -> list[str]:
    """Of the scripts that Californian names most often need. Empty where fontconfig cannot be asked."""
    if not (program := shutil.which("fc-list")):
        return []

    def has(letter: str) -> bool:
        return bool(subprocess.run([program, f":charset={ord(letter):x}"], capture_output=True, check=False).stdout)

    return [script for script, letter in _SAMPLES.items() if not has(letter)]


def warning() -> str:
    """For the person who runs the site, before an approval stores such a PDF for good."""
    scripts = lacking()
    return f"No font here has {' or '.join(scripts)} text, which PDFs will show as boxes. {ADVICE}" if scripts else ""


def advise(record: logging.LogRecord) -> bool:
    """A filter for WeasyPrint's log, which names each letter that no font has but not what to do."""
    if str(record.msg).startswith(".notdef"):
        record.msg = f"No font has “%s” (U+%04X), so a PDF shows a box for it. {ADVICE}"
    return True


if __name__ == "__main__":
    sys.exit(warning() or 0)
