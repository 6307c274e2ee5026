from pyhess.cli import main

main()
