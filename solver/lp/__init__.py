"""Linear and 0-1 programs on either engine, behind one small interface."""
