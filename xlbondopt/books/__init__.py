"""Pricing a book of bonds from a file: what `xlbondopt book` does, for Python programs."""

from xlbondopt.books.priced import PricedBook
from xlbondopt.books.run import price_book
from xlbondopt.failure import Failure

__all__ = ["Failure", "PricedBook", "price_book"]
