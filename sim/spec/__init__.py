"""What users write (profiles, apps, scenarios), and what differs between Android releases."""
