"""The checks and small problems of the labs in notebooks/course/, and the explorer."""
