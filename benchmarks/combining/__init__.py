"""The parts of combinations.py. A new feature is drawn in `drawing`, and written into the case in `writing`."""
