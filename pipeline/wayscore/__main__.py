from wayscore.cli import main

main()
