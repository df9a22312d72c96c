"""The layout kit: a sheet described in memory, so that it can be evaluated first and written afterwards."""
