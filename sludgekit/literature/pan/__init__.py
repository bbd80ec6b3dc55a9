"""T.-B. Pan, An Investigation of the Dynamic Response of the Activated Sludge Process (1980).

`runs` holds the measurements and Tables 2 to 6, `correlation` sections 4.5 and 4.6, and
`prediction` the scale-up of section 4.7.
"""

__all__: list[str] = []
