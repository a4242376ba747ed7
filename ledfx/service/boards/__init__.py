"""Choosing, turning and checking the board while the service runs.

Every layout that a request brings passes `BoardChoice.admit`. `places.py` says where its output may go, and
`ceilings.py` rebuilds it under the limits of those places. A chip's settings come from its ceiling, so no request can
set a new key of a chip until `ceilings.py` lists it.
"""
