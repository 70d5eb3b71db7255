"""Outliers in pairs of measured and modelled values, after Mínguez, Reguero, Luceño and Méndez,
"Regression models for outlier identification (hurricanes and typhoons) in wave hindcast
databases". Equation numbers in this package are that paper's.
"""
