"""The Linux kernel as Android configures it: CPU, flash, files, processes, memory and binder."""
