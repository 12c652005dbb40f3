"""What legends call each series, in every plot."""

OBSERVATIONS = {"sst": "observation", "anomaly": "observation − non-diurnal"}
OUTLIER = "outlier"
OFF_SCALE = "off the scale"
MARKED = "marked or flagged as bad"
DOUBTFUL = "doubtful"
NIGHT = "night"
DROGUE_LOST = "drogue lost"
RESIDUAL = "|residual|"
