from wdmopt.cli import main

main()
