"""Dates, day counts, coupon schedules and curves."""
