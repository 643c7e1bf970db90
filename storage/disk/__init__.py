"""Getting at files, and replacing them whole."""
