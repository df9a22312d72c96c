"""Array mathematics that knows no bond."""
