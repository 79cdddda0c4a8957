"""A workbook's dragged formulas as a scenario, proved against the workbook."""
