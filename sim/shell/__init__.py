"""A root shell over the live phone. It never steps the clock, so many can share one phone."""
