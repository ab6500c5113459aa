"""What the public functions return, each in the file of its name, with its text and its files."""
