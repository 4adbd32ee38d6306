"""From the cells of a workbook or a CSV file to the rows of a table."""
