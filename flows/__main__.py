"""`python -m flows` is the `cellform` command."""

import sys

from flows.cli import main

sys.exit(main())
