"""The coefficients of CARB's FY 2021-22 Equations 2 to 6, in the order and under the symbols that it prints."""

SYMBOLS = ["FNC", "UNC", "FC", "UC", "FPS", "UPS", "FHP", "UHP", "FE", "UE"]
EQUATIONS = {
    "ghg_mtco2e": (2, [83, 30, 83, 30, 82, 22, 65, 69, 57, 60]),
    "pm25_lb": (3, [1239, 2285, 1217, 2028, 1243, 2339, 945, 1906, 819, 1652]),
    "black_carbon_lb": (4, [155, 286, 152, 254, 155, 292, 118, 238, 102, 206]),
    "nox_lb": (5, [131, 85, 133, 105, 122, -19, 107, 164, 92, 142]),
    "rog_lb": (6, [979, 3749, 962, 3543, 1048, 4568, 786, 3425, 681, 2968]),
}
_OLD = {"fireplace": "F", "uncertified": "U"}
_NEW = {
    "non-catalytic": "NC",
    "hybrid": "NC",
    "catalytic": "C",
    "pellet": "PS",
    "heat-pump": "HP",
    "heat-pump-retained": "HP",
    "electric": "E",
}
TYPES = {f"{old}/{new}": _OLD[old] + _NEW[new] for old in _OLD for new in _NEW}


def coefficient(result, key):
    return EQUATIONS[result][1][SYMBOLS.index(TYPES[key])]
