"""What vetted flags are used for: calibration, design values, filling, tuning and exports."""
