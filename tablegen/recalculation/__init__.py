"""Works out the formulas of a user's workbook, as it is and with some cells changed."""
