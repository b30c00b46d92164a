"""The activity manager: which processes exist, which activity is in front, and their ranks."""
