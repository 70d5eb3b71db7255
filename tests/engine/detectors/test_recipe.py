import pytest

from seavet.core.errors import InputError
from seavet.detectors import METHODS
from seavet.detectors.recipe import Recipe


@pytest.mark.parametrize("method", METHODS)
def test_a_recipe_survives_toml(method):
    recipe = Recipe.of(method).with_input({"position": [29.2, -88.2], "value": 'a "b"'})
    assert Recipe.from_toml(recipe.to_toml(), "here") == recipe


def test_an_assignment_goes_to_the_first_detector_that_has_it_or_to_the_one_named():
    recipe = Recipe.of("nwls", "mcd").with_assignments(["alpha=0.01", "mcd.screen_max=20"])
    assert recipe.detectors["nwls"].alpha == 0.01
    assert [each.screen_max for each in recipe.detectors.values()] == [None, 20]


def test_a_hindcast_file_displaces_the_recipes_reference_column():
    recipe = Recipe.of("nwls").with_input({"reference": "era5", "unit": "m"})
    assert recipe.with_input({"hindcast": ["a"]}).input == {"unit": "m", "hindcast": ["a"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[detectors.nwls]", "begins with `format = 1`"),
        ("format = 2", "Upgrade seavet"),
        ("format = 1", "No method"),
        ("format = ", "not a TOML recipe"),
        ("format = 1\ndetectors = 3", "must be a table"),
        ("format = 1\n[detectors.nwl]", "Did you mean 'nwls'"),
        ("format = 1\n[detectors.nwls]\nalfa = 1", "Did you mean 'alpha'"),
        ("format = 1\n[detectors.nwls]\n[events]\ngap_hours = -1", "must be from 0"),
        ("format = 1\n[detectors.nwls]\n[input]\ntracks = 3", "text in quotes"),
        ("format = 1\n[detectors.nwls]\n[input]\nposition = '1,2'", "latitude, longitude"),
    ],
)
def test_a_bad_recipe_is_named_with_its_fault(text, message):
    with pytest.raises(InputError, match=f"r.toml.*{message}"):
        Recipe.from_toml(text, "r.toml")
