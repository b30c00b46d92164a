"""The commands. Importing a module registers its own."""
