from sunvane_cli.app import main

main()
