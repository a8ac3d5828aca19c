"""Load a lab, run it, and read the result. Give --sim to run without root."""

import sys

from stplab.experiments import run_lab
from stplab.topologies import load_lab

for mode in ("stp", "rstp"):
    result = run_lab(load_lab("direct", mode=mode), sim="--sim" in sys.argv)
    probe = result["trials"][0]["events"][0]["probes"][0]
    print(f"{mode} ({result['backend']}): {probe['outage_s']:.3f} s, {probe['lost']} pings lost")
