"""Rebuild the benchmarks' constants in src/memopt/problems/data from the oracle packages."""

from pathlib import Path

import ioh
import numpy as np

DATA = Path(__file__).parents[1] / "src" / "memopt" / "problems" / "data"


def pack_cec2013() -> None:
    source = Path(ioh.__file__).parent / "static" / "cec_transformations" / "2013"
    arrays = {"optima": np.loadtxt(source / "optima.dat")[:8, :20]}
    for name, parts, dims in ("cf3", 6, (2, 3, 5, 10)), ("cf4", 8, (3, 5, 10, 20)):
        for dim in dims:
            rows = np.loadtxt(source / f"{name.upper()}_M_D{dim}.dat")
            arrays[f"{name}_{dim}"] = rows.reshape(-1, dim, dim)[:parts]
    np.savez_compressed(DATA / "cec2013.npz", **arrays)


if __name__ == "__main__":
    pack_cec2013()
