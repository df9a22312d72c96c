"""Options and callable bonds under a model of the short rate."""
