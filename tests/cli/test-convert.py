"""`convert`: what it writes runs as the original does."""

import math
from pathlib import Path

import tap
from driver import assert_close, cli, data, model, refused, rows

ODE = "# slow decay\npar k=2\ninit x=3\ndx/dt=-k*x\n@ total=1\ndone\n"


def test_the_converted_file_runs():
    cli(f"convert {model(ODE, 'decay.ode')} -o decay.saltus")
    assert "# slow decay" in Path("decay.saltus").read_text()
    assert_close(list(rows("run decay.saltus")[-1].values()), [1, 3 * math.exp(-2)])


def test_values_are_written_in():
    cli(f"convert {model(ODE, 'decay.ode')} --set k=0.125 -o decay.saltus")
    assert data("check decay.saltus")["parameters"] == {"k": 0.125}


def test_a_refusal_writes_nothing():
    noisy = model("x'=-x+w\nwiener w\ndone\n", "noisy.ode")
    refused(f"convert {noisy} -o noisy.saltus", r"^noisy\.ode:2:\d+: .*wiener")
    assert not Path("noisy.saltus").exists()


tap.main(globals())
