"""The released import path of `cellform.init.draft`, which is `cellform.drafting.draft`."""

import sys

from cellform.init import draft

sys.modules[f"{__name__}.draft"] = draft
