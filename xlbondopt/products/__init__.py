"""Terms, market and model, put together into named results."""
