"""How a p-value is found."""
