"""Writing certificates and other files, each whole or not at all."""
