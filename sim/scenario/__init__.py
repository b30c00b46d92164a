"""Runs steps on a phone, and gathers the result."""
