from firelet.cli import main

main(prog_name="firelet")
