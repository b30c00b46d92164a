"""The JIT compiler, as a model: what it would compile, when, and at what cost."""
