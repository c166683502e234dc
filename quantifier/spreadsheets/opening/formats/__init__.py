"""Each kind of workbook. calamine or xlrd reads the values where it can, and these read what it leaves out."""
