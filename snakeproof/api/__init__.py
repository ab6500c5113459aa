"""The public functions, each in the file of its name.

They share three further modules: `attempts` turns a computation into a `Proof`, `seeds` carries a front
over from other equations, and `certificate_files` reads a certificate together with its hash.
"""
