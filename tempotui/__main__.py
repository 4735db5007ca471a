from tempotui.cli.main import run

raise SystemExit(run())
