"""A table of bonds, as `CALLABLE_BOOK` and the `book` command both read and price it."""
