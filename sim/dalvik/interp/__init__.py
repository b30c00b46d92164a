"""Runs real Dalvik bytecode in a simulated process. `launch` is the way in."""
