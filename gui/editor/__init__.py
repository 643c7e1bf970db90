"""The Data page, where the tables are shown and edited."""
