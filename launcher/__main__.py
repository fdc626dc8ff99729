"""`python -m mutui`. This folder is installed as `mutui` itself, around the other packages."""

from mutui.cli.main import main

raise SystemExit(main())
