"""Reading files, locking them and replacing them whole."""
