"""Reading and writing files, and showing results."""
