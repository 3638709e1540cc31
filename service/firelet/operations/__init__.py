"""One module per operation: its request, result, cost estimate and work."""
