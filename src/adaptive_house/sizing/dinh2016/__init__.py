"""The conventions of the sketch study of Dinh (2016), chapter V and annex C.

They are inputs prepared for the house's own equations, and a way of stepping those equations.
"""
