from hexapod_tools.cli import main

main()
