"""The judge: from a model, and the cells of a user's table, to mistakes, their causes and marks."""
