"""What every layer of the pricing core shares: array helpers, and the way to refuse an input."""
