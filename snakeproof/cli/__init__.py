"""The command line: `arguments` parses it, `commands` does the work, and `program` reports the outcome."""
