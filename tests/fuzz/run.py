"""Coverage-guided fuzzing: python tests/fuzz/run.py TARGET [-max_total_time=60]

It needs the "fuzz" extra. Whatever it finds belongs in test_fuzz.py's FOUND.
"""

import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

with atheris.instrument_imports(include=["stplab"]):
    from fuzz_targets import TARGETS
    from strict import raising_faults

target, samples = TARGETS[sys.argv[1]]
with tempfile.TemporaryDirectory() as corpus, raising_faults():
    for number, sample in enumerate(samples()):
        Path(corpus, str(number)).write_bytes(sample)
    atheris.Setup([sys.argv[0], corpus, *sys.argv[2:]], target)
    atheris.Fuzz()
