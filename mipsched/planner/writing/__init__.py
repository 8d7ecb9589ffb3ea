"""The plan's workbook, the floor's sheets, the page, and workbooks to fill in."""
