import io

import xlsxwriter
from python_calamine import CalamineWorkbook


def workbook(hidden=(), **sheets):
    """Each sheet is a list of rows. A text that starts with "#" becomes a formula with that error."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for r, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for c, cell in enumerate(row):
                    if str(cell).startswith("#"):
                        sheet.write_formula(r, c, "=A999/0", None, cell)
                    else:
                        sheet.write(r, c, cell)
    return file.getvalue()


def rows_of(content, sheet=None):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return book.get_sheet_by_name(sheet or book.sheet_names[0]).to_python(skip_empty_area=False)
