"""The model Y = X B + E, and the hypotheses L B M = 0 about it. Arrays only."""
