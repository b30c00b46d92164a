"""The `droidsim` command: arguments in, one library call, one renderer out."""
