from mutui.cli.main import main

raise SystemExit(main())
