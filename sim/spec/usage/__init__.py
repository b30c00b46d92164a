"""Usage logs, and the moments that they and the modelled user come down to."""
