"""Where the checkout and its neighbours are."""

from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
SUPPORT = CHECKOUT / "tests" / "support"
FORMATS = CHECKOUT / "tests" / "formats"
SHARED = CHECKOUT.parent / "shared"
