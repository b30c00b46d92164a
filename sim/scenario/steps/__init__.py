"""What each step does. The modules mirror those of `sim.spec.steps`."""
