from hexapod.app import run

run()
