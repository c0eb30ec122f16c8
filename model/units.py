"""Unit conversions. Inside the product lengths are km and rates are per km and year."""

KM_PER = {"km": 1.0, "mi": 1.609344, "ft": 0.0003048, "m": 0.001}
HOURS_PER_YEAR = 8760.0
