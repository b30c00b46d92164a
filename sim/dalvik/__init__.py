"""The Dalvik VM: the zygote, heaps and their collector."""
