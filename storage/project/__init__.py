"""The project file: one SQLite database with the data, its variants and every run."""
