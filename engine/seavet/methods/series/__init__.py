"""Time series on a regular grid: seasonal ARIMA, outliers, gap filling and wind climate."""
