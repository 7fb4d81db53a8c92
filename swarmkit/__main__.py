"""`python -m swarmkit` is the `swarmkit` command."""

from swarmkit.cli import main

raise SystemExit(main())
