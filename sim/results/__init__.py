"""What a run returns: frozen records, which are also the JSON format."""
