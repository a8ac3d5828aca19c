import json
import subprocess
import sys

STPLAB = [sys.executable, "-m", "stplab.cli"]


def stplab(*arguments, status=0, **options):
    done = subprocess.run(
        [*STPLAB, *map(str, arguments)], capture_output=True, text=True, timeout=400, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def stplab_json(*arguments, **options):
    return json.loads(stplab(*arguments, "--json", **options).stdout)
