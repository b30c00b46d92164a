"""The person who holds the phone. What they do never depends on what the phone does."""
