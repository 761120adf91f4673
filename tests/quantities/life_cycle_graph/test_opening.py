"""The model, as a derivation opens with it."""

import symbolic


def opening(model):
    return " ".join(str(symbolic.derive(model, only="model")).split())


def test_a_cycle_has_a_matrix_for_each_season_and_no_invented_parameter():
    seasons = {"summer": {"transitions": [["g"]]}, "winter": {"transitions": [["s"]]}}
    model = symbolic.LifeCycle(
        stages=["bird"], environments=seasons, cycle=["summer", "winter"], parameters={"g": 1.8, "s": 0.5}
    )
    text = opening(model)
    assert "n(t+1) = A_k n(t) in season k" in text and "summer (1), winter (2)" in text
    assert "A_1 = [ g ] A_2 = [ s ]" in text
    assert not any(words in text for words in ("a_1_1", "1.15", "A n(t)", "change with the season"))


def test_seasons_that_set_a_parameter_show_no_mean():
    seasons = {"wet": {"values": {"f": 3}}, "dry": {"values": {"f": 0.2}}}
    model = symbolic.LifeCycle(
        transitions=[["0", "f"], ["s", "0"]], environments=seasons, cycle=["wet", "dry", "dry"], parameters={"s": 0.5}
    )
    text = opening(model)
    assert "A_1 = [ 0 3 ] [ s 0 ]" in text and "wet (1), dry (2), dry (2)" in text and "1.13" not in text


def test_a_delay_is_written_with_its_times():
    text = opening(symbolic.Map({"N": "N[t]*exp(r*(1 - N[t-1]/K))"}))
    assert "N[t+1] = N[t]*exp(r*(1 - N[t-1]/K))" in text and "↦" not in text


def test_one_parameter_is_singular():
    text = opening(symbolic.Map({"N": "R*N"}, parameters={"R": 1.2}))
    assert "The parameter is taken to be positive" in text and "lists the parameter and the value used" in text
