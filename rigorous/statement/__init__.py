"""What is printed as a theorem: its figures as data, its one wording, and its form in the terminal."""
