"""`peaks` on CEC'2013, and without each of its ideas: python benchmarks/peaks.py [OVERRIDE ...]"""

import sys
from statistics import fmean

from study import mean_rows, run_job, save

VARIANTS = {
    "whole": "runs=30",
    "no starts among optima": "scheme.among_share=0",
    "no repulsion": "scheme.repulsion=0",
    "no hops": "scheme.hop_share=0",
    "no jumps": "scheme.hops.jumps=0",
    "no roaming": "scheme.roam_share=0",
    "no survey": "scheme.survey_share=0",
    "no offspring": "scheme.offspring=0",
    "no giving up": "local_search.hope=1e300 scheme.descent.hope=1e300",
    "no larger populations": "scheme.hops.largest_multiple=1",
}

if __name__ == "__main__":
    rows = []
    for variant, overrides in VARIANTS.items():
        job = run_job("algo=peaks", "runs=4", *overrides.split(), *sys.argv[1:], quiet=True)
        table = mean_rows(job.records, ["peak_ratio", "f1"], variant=variant)
        means = [f"{name} {fmean(row[name] for row in table):.4f}" for name in ("peak_ratio", "f1")]
        print(variant, *means, flush=True)
        save("peaks", rows := rows + table)
