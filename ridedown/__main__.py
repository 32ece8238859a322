from ridedown.cli import main

main()
