"""The public functions, each in the file of its name.

They share four further modules: `attempts` turns a computation into a `Proof`, `seeds` carries a front
over from other equations, `certificate_files` reads a certificate with its hash or its checks, and
`swept_problems` reads a problem at another value of a constant.
"""
