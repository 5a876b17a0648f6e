"""How wrong the model may be: maps of standard deviation, and ranges of volume from conditional simulation."""
