"""Scenario steps as users write them. Each module here defines the steps of one topic."""
