import pytest

from quantifier.spreadsheets.opening import workbook, workbook_process


@pytest.fixture(scope="module")
def in_this_process():
    """For tests that open many small workbooks, where starting a process for each would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook, "grids", lambda content: workbook.unpacked(workbook_process.read(content)))
        yield
