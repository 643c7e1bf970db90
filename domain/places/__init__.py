"""Finding the coordinates of towns, regions, countries and postcodes, offline."""
