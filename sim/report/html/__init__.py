"""One self-contained page for a run or a study."""
