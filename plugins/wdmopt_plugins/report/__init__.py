"""Reports: a result as a page, a picture, a workbook, a GIS layer or GNPy's requests."""
