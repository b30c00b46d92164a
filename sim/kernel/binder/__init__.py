"""Binder, the driver through which Android's processes call each other."""
