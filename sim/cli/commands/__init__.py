"""One module for each family of commands. They import the simulator only once they run."""
