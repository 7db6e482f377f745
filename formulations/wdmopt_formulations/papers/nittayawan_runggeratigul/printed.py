"""The values that Nittayawan and Runggeratigul (2005) print. Each is a mean of ten patterns."""

PATTERNS = 10
SIZES = (5, 8, 13, 16, 18, 25, 32)
SKEWS = (1, 10, 100)
TRANSCEIVER_COSTS = (1, 10, 100)
FAMILIES = ("shufflenet", "manhattan", "de-bruijn", "hypercube", "gemnet")

# Table 1, by nodes: a row for each of SKEWS, with a value for each of FAMILIES.
_TABLE_1 = {
    5: ((1.65, 1.65, 1.61, 1.41, 1.51),
        (1.46, 1.46, 1.40, 1.23, 1.35),
        (1.40, 1.40, 1.30, 1.15, 1.32)),
    8: ((1.81, 1.81, 1.89, 1.56, 1.81),
        (1.73, 1.73, 1.75, 1.50, 1.73),
        (1.68, 1.68, 1.65, 1.17, 1.65)),
    13: ((1.97, 2.59, 2.49, 1.90, 2.41),
         (1.73, 2.20, 2.11, 1.55, 2.05),
         (1.50, 1.81, 1.75, 1.23, 1.71)),
    16: ((2.02, 2.68, 2.65, 1.96, 2.02),
         (1.83, 2.35, 2.31, 1.66, 1.83),
         (1.57, 1.98, 1.89, 1.35, 1.57)),
    18: ((2.05, 3.27, 1.70, 2.15, 1.70),
         (1.87, 2.67, 1.53, 1.80, 1.53),
         (1.61, 2.10, 1.31, 1.35, 1.31)),
    25: ((2.13, 4.23, 1.74, 2.36, 1.74),
         (1.97, 3.57, 1.62, 2.05, 1.62),
         (1.72, 2.56, 1.45, 1.55, 1.45)),
    32: ((2.17, 4.75, 3.49, 2.44, 2.17),
         (2.03, 4.03, 3.17, 2.15, 2.03),
         (1.74, 2.62, 2.56, 1.58, 1.74)),
}  # fmt: skip
MEAN_HOPS = {
    (nodes, skew, family): value
    for nodes, rows in _TABLE_1.items()
    for skew, row in zip(SKEWS, rows, strict=True)
    for family, value in zip(FAMILIES, row, strict=True)
}

# Tables 2 to 4, by skew and then by (nodes, transceiver cost), for each of FAMILIES. Our scan has
# lost the shaded cells and most headings. A cell is kept if its digits are whole and its column is
# certain, from its neighbors or because X rises by hops x degree x nodes a unit of transceiver
# cost. Manhattan's cells at 18 and 25 nodes are completed from Table 5, which repeats them.
_: None = None
_TABLES_2_TO_4: dict[int, dict[tuple[int, int], tuple[float | None, ...]]] = {
    1: {
        (5, 10): (_, _, _, 341.4, _),
        (5, 100): (1763.4, 1753.3, 1800.5, 2244.9, _),
        (8, 10): (_, _, _, 578.3, _),
        (8, 100): (3069.3, _, _, 3945.8, _),
        (13, 10): (_, _, _, 1809.9, _),
        (13, 100): (8406.2, 7450.4, _, 10706.6, _),
        (16, 10): (_, _, _, 2444.6, _),
        (16, 100): (10713.7, 9601.8, 9455.8, 13728.4, _),
        (18, 10): (_, _, _, 4365.9, 2487.9),
        (18, 100): (12432.5, 13638.2, _, 21756.9, _),
        (25, 10): (_, _, _, 7395.1, 5443.4),
        (25, 100): (25673.8, 25152.4, _, 33978.8, _),
        (32, 10): (_, _, _, 10148.8, 6316.1),
        (32, 100): (32647.2, 37192.1, _, 45328.0, _),
    },
    10: {
        (5, 1): (123.0, 122.8, 114.2, 142.2, _),
        (5, 10): (_, _, _, 306.2, _),
        (8, 1): (193.2, 193.2, 178.5, 237.3, _),
        (8, 10): (_, _, 433.8, 561.5, _),
        (13, 1): (752.9, 651.7, 587.0, 787.4, _),
        (13, 10): (_, _, _, 1512.8, _),
        (16, 1): (1275.2, 921.8, _, 1154.1, _),
        (16, 10): (_, _, _, 2108.6, _),
        (18, 1): (1283.3, 1330.9, 2137.9, 2134.1, _),
        (18, 10): (_, _, _, 3596.1, _),
        (18, 100): (_, _, 15743.6, _, _),
        (25, 1): (3703.0, 3242.0, _, 4371.8, _),
        (25, 10): (_, 4867.6, _, 6672.4, _),
        (25, 100): (_, 21123.8, _, _, _),
        (32, 1): (5007.8, 4199.7, 3550.7, 5452.5, _),
        (32, 10): (7342.9, _, _, 8542.7, _),
    },
    100: {
        (13, 1): (650.5, 579.8, 517.7, _, _),
        (13, 10): (_, 1002.9, _, _, _),
        (16, 1): (_, _, _, 877.9, _),
        (16, 10): (_, 1405.1, 1285.7, 1662.8, _),
        (16, 100): (_, _, 6728.9, _, _),
        (18, 1): (1194.2, 1133.5, _, _, _),
        (18, 10): (_, 1819.4, 2856.4, 2913.4, 1978.1),
        (18, 100): (9817.3, 8678.5, 13472.9, 13850.4, _),
        (25, 1): (2980.8, 2282.3, 2663.9, _, _),
        (25, 10): (_, 3444.7, _, 4839.3, 4290.4),
        (25, 100): (_, 15068.5, _, 22310.8, _),
        (32, 1): (3897.3, 2985.4, 2550.6, _, _),
        (32, 100): (25943.3, _, _, 28911.5, _),
    },
}
HOPS_X_COST = {
    (nodes, skew, transceiver_cost, family): value
    for skew, table in _TABLES_2_TO_4.items()
    for (nodes, transceiver_cost), row in table.items()
    for family, value in zip(FAMILIES, row, strict=True)
    if value is not None
}

# Table 5's GEMNets of degree 2, by (nodes, skew), for each of TRANSCEIVER_COSTS. The first row is
# not legible.
SPARSE_GEMNET: dict[tuple[int, int], tuple[float | None, ...]] = {
    (18, 10): (_, _, _),
    (25, 10): (2519.3, 3809.7, 16713.3),
    (18, 100): (1124.9, 1780.4, 8335.6),
    (25, 100): (2017.6, 3067.9, 13571.0),
}

# Table A-1. Its means of the evolutionary algorithm are Table 1's GEMNets at skew 1.
OPTIMAL_HOPS = {5: 1.51, 8: 1.81, 13: 2.38}
PLACING_SECONDS = {5: 1.48, 8: 5.06, 13: 19.17, 16: 35.80, 18: 50.01, 25: 130.88, 32: 268.54}

# Table A-2.
WAVELENGTHS = {5: 2.1, 8: 2.8, 13: 3.6, 16: 4.6, 18: 6.5, 25: 12.7, 32: 6.1}
OPTIMAL_WAVELENGTHS = {5: 2.1, 8: 2.8}
