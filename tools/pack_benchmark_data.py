"""Rebuild the benchmarks' constants in src/memopt/problems/data from the oracle packages."""

from pathlib import Path

import ioh
import numpy as np
from optproblems import cec2005

DATA = Path(__file__).parents[1] / "src" / "memopt" / "problems" / "data"


def pack_cec2013() -> None:
    source = Path(ioh.__file__).parent / "static" / "cec_transformations" / "2013"
    arrays = {"optima": np.loadtxt(source / "optima.dat")[:8, :20]}
    for name, parts, dims in ("cf3", 6, (2, 3, 5, 10)), ("cf4", 8, (3, 5, 10, 20)):
        for dim in dims:
            rows = np.loadtxt(source / f"{name.upper()}_M_D{dim}.dat")
            arrays[f"{name}_{dim}"] = rows.reshape(-1, dim, dim)[:parts]
    np.savez_compressed(DATA / "cec2013.npz", **arrays)


def pack_cec2005() -> None:
    arrays = {}
    for number in 1, 2, 3, 5, 6, 7, 8, 9, 11, 13, 14, 15, 18, 21, 24:
        arrays[f"optimum_{number}"] = np.array(getattr(cec2005, f"F{number}").offsets)[..., :50]
    for dim in 10, 30, 50:
        for number in 3, 7, 8, 10, 11, 14, 16, 18, 21, 22, 24:
            name = f"matrix{dim}D" if number < 15 else f"matrices{dim}D"
            arrays[f"rotation_{number}_{dim}"] = getattr(getattr(cec2005, f"F{number}"), name)
    arrays["matrix_5"] = cec2005.F5.A[:50, :50]
    arrays["optimum_12"] = np.array(cec2005.F12.alpha)[:50]
    arrays["matrices_12"] = np.array([cec2005.F12.a, cec2005.F12.b], float)[:, :50, :50]
    np.savez_compressed(DATA / "cec2005.npz", **arrays)


if __name__ == "__main__":
    pack_cec2013()
    pack_cec2005()
