"""What `dumpsys` prints for each service that has a model."""
