"""Wake locks, suspend, the alarm driver, and the battery that they drain."""
