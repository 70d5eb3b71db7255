"""`seavet`, with imports that linger after they are stored, as on a busy machine."""

import sys
import time

from seavet_dashboard.cli import main
from seavet_dashboard.pages.upload import page

bring_in = page.bring_in


def bring_in_and_linger(*arguments):
    stored = bring_in(*arguments)
    time.sleep(2)  # several of the page's looks at the workspace
    return stored


if __name__ == "__main__":
    page.bring_in = bring_in_and_linger
    main(sys.argv[1:])
