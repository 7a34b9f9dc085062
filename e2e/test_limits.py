"""Oversized input is refused by name, under caps that would end a runaway first."""

import json
import subprocess

import pytest

# 1 GB of memory, and a minute of processor time, which a busy machine does not use up.
CAPPED = ["sh", "-c", 'ulimit -d 1048576 && ulimit -t 60 && exec "$@"', "sh"]

DECAY = "horizon 1\nparam k = 1\nstate x0 = 1\nx0 -> : k*x0\n"
DOUBLING = DECAY + "".join(f"let x{n + 1} = x{n}*x{n}\n" for n in range(200))
OSCILLATOR = "horizon 1e12\nstate x = 1\nstate y = 0\ndx/dt = y\ndy/dt = -x\n"
PATCHES = """strata p = 0 to 499
state S[p] = 99
state I[p] = 1
infected I
let force = 3*sum(I)/(sum(S) + sum(I))
S[a] => I[a] : force*S[a]
I[a] -> S[a] : 2*I[a]
"""
FIT = "--observe x0 --fit k=0:2"

# The model's text, the command, and what the refusal must name.
CASES = {
    "endless model": ("", "analyze /dev/zero", "limit of 1048576 bytes"),
    "nesting": (DECAY + "let y = " + "(" * 500_000, "analyze my.model", "limit of 200"),
    "doubling lets": (DOUBLING, "analyze my.model", "limit of 100000 operations"),
    "compartments": (PATCHES.replace("499", "2500"), "analyze my.model", "limit of 5000"),
    "tiny step": (DECAY, "simulate my.model --method rk4 --step 1e-12", "limit of 1000000 steps"),
    "long horizon": (OSCILLATOR, "simulate my.model", "limit of 1000000 steps"),
    "endless table": (DECAY, f"fit my.model /dev/zero {FIT}", "limit of 64 MB"),
    "endless parameters": (DECAY, "analyze my.model --params /dev/zero", "limit of 64 MB"),
    "starts": (DECAY, f"fit my.model my.csv {FIT} --starts 1000000000", "1 to 1000 starts"),
}


@pytest.mark.parametrize("case", CASES)
def test_oversized_input_is_refused(tblab, tmp_path, case):
    model, command, limit = CASES[case]
    (tmp_path / "my.model").write_text(model)
    (tmp_path / "my.csv").write_text("t,x0\n0,1\n1,0.37\n2,0.14\n")
    done = subprocess.run(
        [*CAPPED, tblab, *command.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (1, ""), done.stderr[:500]
    assert limit in done.stderr


def test_a_thousand_compartments_are_analysed_within_the_caps(tblab, tmp_path):
    (tmp_path / "my.model").write_text(PATCHES)
    command = [*CAPPED, tblab, "analyze", "my.model", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    answer = json.loads(done.stdout)
    assert answer["r0"] == pytest.approx(3 / 2)
    assert answer["equilibria"][-1]["state"]["I[7]"] == pytest.approx(100 / 3)
    assert answer["equilibria"][-1]["stable"]
