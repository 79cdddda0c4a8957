"""Edits a user's workbook in place, and leaves all else in it as it was."""
