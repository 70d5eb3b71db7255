"""`seavet` as on a busy machine: imports linger after they are stored.

While the file named by HOLD exists, no import ends and no search for settings begins.
"""

import os
import sys
import time
from pathlib import Path

from seavet.results import tuning
from seavet_dashboard.cli import main
from seavet_dashboard.pages.upload import page

bring_in, tune_by_planting = page.bring_in, tuning.tune_by_planting


def bring_in_and_linger(*arguments):
    stored = bring_in(*arguments)
    time.sleep(2)  # several of the page's looks at the workspace
    while Path(os.environ["HOLD"]).exists():
        time.sleep(0.05)
    return stored


def wait_and_tune(*arguments, progress, **options):
    while Path(os.environ["HOLD"]).exists():
        progress(0, "")  # where a cancel is heard
        time.sleep(0.05)
    return tune_by_planting(*arguments, progress=progress, **options)


if __name__ == "__main__":
    page.bring_in, tuning.tune_by_planting = bring_in_and_linger, wait_and_tune
    main(sys.argv[1:])
