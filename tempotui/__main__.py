from tempotui.cli.main import main

raise SystemExit(main())
