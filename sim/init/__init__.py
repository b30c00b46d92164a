"""init: the rc language, properties, and the supervision of services."""
