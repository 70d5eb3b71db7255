"""Two instruments' directions: reviewing the paper's own data."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

PAIRS, ROSE = "direction-against-direction", "differences"


def likeliest_offset(radians):
    """In degrees, by trying them all: each instrument takes half of a pair's misfit."""
    offsets = np.arange(-10, 10, 0.001)
    misfits = np.subtract.outer(radians.to_numpy(), np.radians(offsets))
    return offsets[np.abs(np.cos(misfits / 2)).sum(axis=0).argmax()]


def test_the_offset_follows_the_review(serve, open_tab, shared_data, tmp_path):
    holderness = shared_data / "reference/holderness_wind_direction.csv"
    options = ("--method", "covratio", "--workspace", tmp_path / "workspace")
    tab = open_tab(serve("review", holderness, *options))
    vetted, unvetted = (tab.page.locator(f".offset.{each}") for each in ("vetted", "unvetted"))
    tab.wait_for_plots(3)

    # Hussin et al. (2010): 0.0857 rad with rows 38 and 111, and 0.0575 rad without them.
    expect(unvetted).to_contain_text("+4.9")
    expect(vetted).to_contain_text("+3.29°")
    expect(tab.queue_rows).to_have_count(2)
    expect(tab.evidence.locator("h2")).to_contain_text("Row 38")
    tab.until(lambda: sum(tab.drawn(ROSE, "sectors")["flagged"]) == 2)

    # Row 111 is drawn within half a turn of the diagonal, and a click there chooses it.
    frame = pd.read_csv(holderness)
    differences = frame["buoy_rad"] - frame["radar_rad"]
    x = np.degrees(frame["radar_rad"][110])
    tab.click(PAIRS, x, x + (np.degrees(differences[110]) + 180) % 360 - 180)
    expect(tab.evidence.locator("h2")).to_contain_text("Row 111")
    tab.decide("o")
    expect(vetted).to_contain_text(f"{likeliest_offset(differences.drop(37)):+.2f}°")
    expect(vetted).to_contain_text("128 pairs")
    tab.decide("x")
    export = pd.read_csv(tab.download("Download vetted CSV", tmp_path)).set_index("row")
    assert export.loc[[38, 111], "qartod"].tolist() == [4, 1]

    for view in ("Difference", "Directions"):
        tab.press("t")
        expect(tab.page.locator(".record [aria-pressed=true]")).to_have_text(view)


def test_simulated_vanes_give_back_their_offset(serve, open_tab, tmp_path):
    random = np.random.default_rng(0)
    lower = random.uniform(0, 360, 150)
    upper = lower + 4 + random.normal(0, 3, len(lower))
    upper[[37, 110]] += 150, 120
    frame = pd.DataFrame({"upper_dir": upper % 360, "lower_dir": lower}).round(1)
    frame.to_csv(source := tmp_path / "simulated_vanes.csv", index=False)
    columns = ("--value", "upper_dir", "--reference", "lower_dir", "--method", "covratio")
    tab = open_tab(serve("review", source, *columns, "--workspace", tmp_path / "workspace"))
    tab.wait_for_plots(3)
    differences = np.radians(frame["upper_dir"] - frame["lower_dir"])
    vetted = tab.page.locator(".offset.vetted")
    expect(vetted).to_contain_text(f"{likeliest_offset(differences.drop([37, 110])):+.2f}°")

    x = frame["lower_dir"][110]
    tab.click(PAIRS, x, x + (frame["upper_dir"][110] - x + 180) % 360 - 180)
    expect(tab.evidence.locator("h2")).to_contain_text("Row 111")
    tab.decide("o")
    expect(vetted).to_contain_text(f"{likeliest_offset(differences.drop(37)):+.2f}°")
    tab.decide("x")
    export = pd.read_csv(tab.download("Download vetted CSV", tmp_path)).set_index("row")
    assert export.loc[[38, 111], "qartod"].tolist() == [4, 1]
