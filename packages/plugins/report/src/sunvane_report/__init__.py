"""Results as people read them: figures, charts, an HTML report and a workbook. It is private to Sunvane."""
