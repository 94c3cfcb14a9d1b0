"""Tunes Mesa and OpenBLAS for a worker of a parallel run. Import it before `bpy` and NumPy."""

import os

FOR_A_WORKER = {
    # The pictures are tiny, so optimising a shader takes longer than it saves.
    "GALLIVM_PERF": "nopt",
    # Every core has a worker already, and threads that wait for one only spin.
    "LP_NUM_THREADS": "0",
    "OPENBLAS_NUM_THREADS": "1",
}

if "PYTEST_XDIST_WORKER" in os.environ:
    for name, value in FOR_A_WORKER.items():
        os.environ.setdefault(name, value)
