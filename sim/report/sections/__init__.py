"""The sections of a run's report, one topic a module; see `sim.report.run`."""
