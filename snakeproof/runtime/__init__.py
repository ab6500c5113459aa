"""What a command needs while it runs: its problem, a backend, workers and the terminal."""
