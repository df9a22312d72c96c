"""Excel on Windows. Excel's own Python loads `server` through this file, so it imports nothing."""
