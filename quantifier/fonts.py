"""The fonts of PDFs. Our own has Latin letters only, so every other script comes from the machine's fonts."""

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
    """The scripts with no font here, of those that Californian names most need. Empty if fontconfig cannot be asked."""
    if not (program := shutil.which("fc-list")):
        return []

    def has(letter: str) -> bool:
        return bool(subprocess.run([program, f":charset={ord(letter):x}"], capture_output=True, check=False).stdout)

    return [script for script, letter in _SAMPLES.items() if not has(letter)]


def warning() -> str:
    """A warning of missing fonts for the person who runs the site, before an approval stores such a PDF permanently."""
    scripts = lacking()
    return f"No font here has {' or '.join(scripts)} text, which PDFs will show as boxes. {ADVICE}" if scripts else ""


def at_weight(variable_font: bytes, weight: int) -> bytes:
    """A static copy of a variable font. WeasyPrint would otherwise make one, slowly, for every PDF."""
    import uharfbuzz  # only a process that prints needs it

    face = uharfbuzz.Face(variable_font)
    copy = uharfbuzz.SubsetInput()
    copy.keep_everything()
    copy.pin_axis_location(face, "wght", weight)
    return bytes(uharfbuzz.subset(face, copy).blob.data)


def advise(record: logging.LogRecord) -> bool:
    """A filter for WeasyPrint's log, which names each letter that no font has but not what to do."""
    if str(record.msg).startswith(".notdef"):
        record.msg = f"No font has “%s” (U+%04X), so a PDF shows a box for it. {ADVICE}"
    return True


if __name__ == "__main__":
    sys.exit(warning() or 0)
