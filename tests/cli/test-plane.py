"""`equilibria`, `isoclines` and `successor`. Expected values are closed forms."""

import tap
from driver import assert_close, column, data, model, refused, rows

CIRCLE = "var u = 0 in [-2, 2]\nvar v = 0 in [-2, 2]\nu' = u^2 + v^2 - 1\nv' = u - v\n"
SAWTOOTH = "var x = 1 in [0, 4]\nvar y = 0 in [0, 1]\nx' = 0\ny' = x - 1\n" \
           "when y rises to 1: x = x/2 + 1; y = 0\n"


def test_the_region_bounds_the_search():
    assert len(data(f"equilibria {model(CIRCLE)}")["equilibria"]) == 2
    (only,) = data("equilibria model.saltus --region u=0:5")["equilibria"]
    assert_close(list(only["point"].values()), [0.5**0.5] * 2)
    assert only["kind"] == "saddle"


def test_without_ranges_the_search_covers_the_orbit():
    model("var x = 1, y = 1, z = 1\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8*z/3\n")
    result = data("equilibria model.saltus")
    assert_close(sorted(point["x"] for point in column(result["equilibria"], "point")),
                 [-72**0.5, 0, 72**0.5])
    assert result["region"]["z"][1] > 27
    assert data("equilibria model.saltus --region z=0:5")["region"]["z"] == [0, 5]


def test_a_pseudo_equilibrium_is_listed_apart():
    model("var x = 1 in [-1, 1]\nvar y = 1 in [-1, 1]\nx' = -sign(x)\ny' = 0.5 - y\n")
    result = data("equilibria model.saltus")
    assert result["equilibria"] == []
    assert_close(list(result["pseudo_equilibria"][0]["point"].values()), [0, 0.5])


def test_a_continuum_is_reported():
    model("var x = 1 in [0, 1]\nvar y = 1 in [0, 1]\nx' = y - x\ny' = x - y\n")
    assert data("equilibria model.saltus", 0, "continuum")["continuum"]


def test_isoclines_lie_on_their_curves():
    table = rows(f"isoclines {model(CIRCLE)}")
    assert list(table[0]) == ["variable", "branch", "u", "v"]
    assert set(column(table, "variable")) == {"u", "v"} and set(column(table, "branch")) == {1}
    for row in table:
        u, v = row["u"], row["v"]
        assert abs(u * u + v * v - 1 if row["variable"] == "u" else u - v) < 1e-6

    table = rows("isoclines model.saltus --axes v,u --region u=-0.5:0.5")
    assert list(table[0])[2:] == ["v", "u"] and max(map(abs, column(table, "u"))) <= 0.5
    assert {row["branch"] for row in table if row["variable"] == "u"} == {1, 2}


def test_a_slice_says_so():
    assert rows("isoclines ipm-stages --axes x,y1", 0, "slice")


def test_the_successor_function_and_its_gap():
    never, *table = rows(f"successor {model(SAWTOOTH)} --range 0.5:3.5:4")
    assert never == {"s": 0.5, "next": "", "f": "", "time": ""}
    assert_close(column(table, "f"), [1 - s / 2 for s in (1.5, 2.5, 3.5)])
    assert_close(column(table, "time"), [1 / (s - 1) for s in (1.5, 2.5, 3.5)])
    assert_close(rows("successor model.saltus --at 4 --iterate 2")[0]["next"], 2.5)

    table = rows("successor model.saltus --range 2:4:1201")
    assert_close(column(table, "next"), [2 + k / 1200 for k in range(1201)])


def test_isoclines_of_a_variable_named_like_a_column():
    path = model("var branch in [0, 2], y in [0, 2]\nbranch' = 1 - branch\ny' = branch - y\n")
    assert list(rows(["isoclines", path])[0]) == ["variable", "branch", "var_branch", "y"]


def test_refusals():
    refused(f"equilibria {model(CIRCLE)} --region u=1:0", "LO < HI")
    refused("equilibria model.saltus --region w=0:1", "“w” is not one of: u, v")
    refused("isoclines model.saltus --axes u", "X,Y")
    refused("isoclines model.saltus --axes u,u", "twice")
    refused("successor model.saltus --at 1", ".")
    refused(["isoclines", model("x' = 1\n")], "two variables")
    refused(f"successor {model(SAWTOOTH)}", "--at .* or --range")
    refused("successor model.saltus --range 0:1", "--at .* or --range")
    refused("successor model.saltus --at 1 --range 0:1:2", "together")
    refused("successor model.saltus --at 1 --section 2", "from 1 to 1")


tap.main(globals())
