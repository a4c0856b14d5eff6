"""From a user's variables to an encoding, and back.

A point of the search is decoded to a row of numbers, which constraints, logs and workers handle.
If the variables are declared, a `Form` turns that row into what the user's functions get.
"""
