"""APK, DEX and ODEX files, and what dexopt does to them. No device is in sight here."""
