"""Where the work on segments runs: in this process, in several on this machine, or on a cluster."""
