from pinjie.cli import main

main()
