"""Every caution that a result can carry. The rest of the package gives facts; these give words."""
