"""Timings of this machine, and their comparison with those of other machines.

`proofs`, `kernels` and `baselines` are the work that is timed, by the command `bench` and by the pytest
benchmarks alike. `measurement` times them with the tools of `timing`, and gives the content of a result
file. `columns` reads such files, and `table` and `chart` set them side by side.
"""
