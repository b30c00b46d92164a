"""Renders results. A report reads only a result, so a saved run looks like a fresh one."""
