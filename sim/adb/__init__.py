"""The device's end of adb over TCP. Nothing that a client sends reaches the host."""
