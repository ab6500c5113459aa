"""Where the work runs: this process, several, or a cluster."""
